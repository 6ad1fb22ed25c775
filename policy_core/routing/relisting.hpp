#pragma once

#include <functional>

#include "policy_core/routing/lot.hpp"
#include "shunt/decision.hpp"

// The changes that can be made to a waiting job's list. Each starts from the original request, and
// leaves Revision::id to the caller.
namespace shunt {

/// Nothing unless the job can have `to` and keep all that it has.
std::optional<Revision> widened(const Lot& lot, const Layout& layout, PartitionIndex to);

/// To `to` alone, or beside the partition that the job named.
std::optional<Revision> moved(const Lot& lot, const Layout& layout, PartitionIndex to);

/// Without its slower partitions, if only their stretch keeps it from ending at home within `gap`.
std::optional<Revision> fitted_to_gap(const Lot& lot, const Layout& layout, Seconds gap);

struct Rescue {
  Revision revision;
  PartitionSet avoid;  ///< See Position::avoided.
};

/// The policy's choice among some of the job's options.
using Chooser = std::function<PartitionList(const Lot&, const Options&)>;

/// What keeps the job from being worse off than without Shunt; nothing if it is not.
std::optional<Rescue> rescued(const Lot& lot, const Layout& layout, bool keeps_home,
                              const Chooser& choose);

/// For a running job whose limit was stretched for a slower partition than the one that it got.
std::optional<Revision> shortened(const JobReport& running, const Layout& layout, Seconds now);

}  // namespace shunt
