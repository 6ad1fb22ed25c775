#include "policy_core/policies/policy.hpp"

namespace shunt {

PolicyInfo sita_e_policy();
PolicyInfo proportional_policy();
PolicyInfo random_policy();
PolicyInfo least_work_policy();

std::vector<PolicyInfo> model_policies() {
  return {
      sita_e_policy(),
      proportional_policy(),
      random_policy(),
      least_work_policy(),
  };
}

}  // namespace shunt
