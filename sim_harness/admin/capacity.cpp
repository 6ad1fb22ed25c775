#include "sim_harness/admin/capacity.hpp"

#include <algorithm>

namespace shunt::site {

std::size_t groups_with_gpus(std::span<const NodeGroup> groups, const Partition& partition) {
  return static_cast<std::size_t>(std::ranges::count_if(partition.groups, [&](std::size_t group) {
    return std::ranges::count(groups[group].hardware.gres, "gpu", &Gres::name) > 0;
  }));
}

std::uint64_t most_memory_in(std::span<const NodeGroup> groups, const Partition& partition) {
  std::uint64_t most = 0;
  for (const std::size_t group : partition.groups) {
    most = std::max(most, groups[group].hardware.memory_mb);
  }
  return most;
}

bool admits_only_jobs_unfit_for(const PartitionRules& rules, std::span<const NodeGroup> groups,
                                const Partition& home) {
  if (rules.min_time > home.max_time) return true;
  const bool needs_gpus = rules.gpu == true || rules.min_gpus > 0 || !rules.gpu_types.empty();
  if (needs_gpus && groups_with_gpus(groups, home) == 0) return true;
  const std::uint64_t memory = rules.min_memory_mb > 0 ? most_memory_in(groups, home) : 0;
  return memory > 0 && rules.min_memory_mb > memory;
}

}  // namespace shunt::site
