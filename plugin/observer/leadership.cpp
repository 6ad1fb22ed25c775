#include "plugin/observer/leadership.hpp"

#include <utility>

namespace shunt::plugin {

bool Leadership::in_charge(std::uint64_t submissions) {
  constexpr Seconds kBetweenPings{2};
  if (!controller_.is_backup()) return true;
  // A controller that takes over rebuilds its partitions, and only then is it sent jobs.
  const std::time_t stamp = controller_.partitions_stamp();
  const bool stirred = stamp != stamp_ || submissions != submissions_;
  if (in_charge_ ? recheck_.due(controller_.now()) : stirred) {
    in_charge_ = !controller_.is_outranked();
    recheck_.set(controller_.now(), kBetweenPings);
    stamp_ = stamp;
    submissions_ = submissions;
  }
  return in_charge_;
}

}  // namespace shunt::plugin
