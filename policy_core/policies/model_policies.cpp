#include "policy_core/policies/policy.hpp"

namespace shunt {

PolicyInfo sita_e_policy();
PolicyInfo sita_opt_policy();
PolicyInfo sita_fair_policy();
PolicyInfo min_max_policy();
PolicyInfo min_mean_policy();
PolicyInfo proportional_policy();
PolicyInfo random_policy();
PolicyInfo round_robin_policy();
PolicyInfo least_work_policy();
PolicyInfo shortest_queue_policy();
PolicyInfo soonest_completion_policy();
PolicyInfo future_cost_policy();
PolicyInfo future_cost_simple_policy();

std::vector<PolicyInfo> model_policies() {
  return {
      // Size intervals.
      sita_e_policy(),
      sita_opt_policy(),
      sita_fair_policy(),
      // Shares.
      min_max_policy(),
      min_mean_policy(),
      proportional_policy(),
      random_policy(),
      round_robin_policy(),
      // By the state of the queues.
      least_work_policy(),
      shortest_queue_policy(),
      soonest_completion_policy(),
      future_cost_policy(),
      future_cost_simple_policy(),
  };
}

}  // namespace shunt
