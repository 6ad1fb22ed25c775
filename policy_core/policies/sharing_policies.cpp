#include "policy_core/policies/policy.hpp"

namespace shunt {

std::vector<PolicyInfo> sharing_policies() { return {}; }

}  // namespace shunt
