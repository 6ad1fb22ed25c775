#include "policy_core/policies/policy.hpp"

namespace shunt {

PolicyInfo sita_e_policy();
PolicyInfo min_max_policy();
PolicyInfo min_mean_policy();
PolicyInfo proportional_policy();
PolicyInfo random_policy();
PolicyInfo round_robin_policy();
PolicyInfo least_work_policy();
PolicyInfo shortest_queue_policy();
PolicyInfo soonest_completion_policy();

std::vector<PolicyInfo> model_policies() {
  return {
      sita_e_policy(),       min_max_policy(),        min_mean_policy(),
      proportional_policy(), random_policy(),         round_robin_policy(),
      least_work_policy(),   shortest_queue_policy(), soonest_completion_policy(),
  };
}

}  // namespace shunt
