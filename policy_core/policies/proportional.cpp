#include "policy_core/policies/borrowing.hpp"
#include "policy_core/policies/share_policy.hpp"

namespace shunt {

/// Loads every partition equally, whatever that does to response times.
PolicyInfo proportional_policy() {
  return {.name = "proportional",
          .summary = "shares in proportion to CPUs x speed",
          .parameters = {kBorrow,
                         {"shares", "one weight per partition, in place of its capacity",
                          Search::shares},
                         SharePolicy::kDeal},
          .make = construct_either_form<SharePolicy, AlsoOwns::nothing>};
}

}  // namespace shunt
