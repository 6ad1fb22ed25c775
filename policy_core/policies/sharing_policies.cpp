#include "policy_core/policies/policy.hpp"

namespace shunt {

PolicyInfo by_source_policy();
PolicyInfo idle_first_policy();
PolicyInfo forward_policy();
PolicyInfo threshold_random_policy();
PolicyInfo reverse_policy();

std::vector<PolicyInfo> sharing_policies() {
  return {
      by_source_policy(),        idle_first_policy(), forward_policy(),
      threshold_random_policy(), reverse_policy(),
  };
}

}  // namespace shunt
