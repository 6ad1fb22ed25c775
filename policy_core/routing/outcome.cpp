#include <array>

#include "shunt/decision.hpp"

namespace shunt {

std::string_view to_string(Outcome outcome) {
  static constexpr std::array<std::string_view, 15> kNames{"routed",
                                                           "shadowed",
                                                           "explicit_partition",
                                                           "reservation",
                                                           "scrontab",
                                                           "heterogeneous",
                                                           "exempt_user",
                                                           "no_eligible_partition",
                                                           "no_configuration",
                                                           "cluster_unknown",
                                                           "internal_error",
                                                           "opted_out",
                                                           "federated",
                                                           "runs_at_home",
                                                           "reverted"};
  static_assert(kNames.size() == static_cast<std::size_t>(Outcome::reverted) + 1);
  return kNames.at(static_cast<std::size_t>(outcome));
}

}  // namespace shunt
