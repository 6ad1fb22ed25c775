#pragma once

#include "policy_core/policies/policy.hpp"

// What the policies that give each partition an interval of sizes share.
namespace shunt {

/// Reads ascending cutoffs, one fewer than the partitions.
std::vector<Cutoff> read_cutoffs(const SettingReader& list, const Cluster& cluster);

/// The partition whose interval in the plan holds the job. If that is not eligible, the next
/// eligible one for larger jobs, or else for smaller. Without cutoffs, one drawn by capacity.
Choice choose_by_interval(const Situation& situation);

}  // namespace shunt
