#include "policy_core/eligibility/job_amounts.hpp"

#include <algorithm>

#include "policy_core/eligibility/node_offer.hpp"

namespace shunt {
namespace {

std::uint32_t within_32_bits(std::uint64_t count) {
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(count, UINT32_MAX));
}

/// How many times the job takes what it asked for per node, socket or task.
std::uint64_t repeats_of(GresRequest::Per per, const JobNeeds& needs) {
  const std::uint64_t nodes = std::max(needs.min_nodes, 1U);
  switch (per) {
    case GresRequest::Per::job:
      return 1;
    case GresRequest::Per::node:
      return nodes;
    case GresRequest::Per::socket:
      return nodes * std::max(needs.sockets_per_node, 1U);
    case GresRequest::Per::task:
      break;
  }
  return needs.tasks != 0 ? needs.tasks : nodes * std::max(needs.tasks_per_node, 1U);
}

}  // namespace

std::uint32_t gpus_asked(const JobNeeds& needs) {
  std::uint64_t gpus = needs.gpus;
  for (const auto& [gres, per] : needs.gres) {
    if (gres.name == kGpu) gpus = std::max(gpus, times(gres.count, repeats_of(per, needs)));
  }
  return within_32_bits(gpus);
}

std::uint64_t memory_asked(const JobNeeds& needs, std::uint32_t cpus,
                           const PartitionLimits& defaults) {
  const std::uint32_t nodes = std::max(needs.min_nodes, 1U);
  if (needs.memory_per_node_mb > 0) return times(needs.memory_per_node_mb, nodes);
  if (needs.memory_per_cpu_mb > 0) return times(needs.memory_per_cpu_mb, cpus);
  const std::uint64_t per_gpu =
      needs.memory_per_gpu_mb > 0 ? needs.memory_per_gpu_mb : defaults.default_memory_per_gpu_mb;
  if (const std::uint64_t by_gpus = times(per_gpu, gpus_asked(needs)); by_gpus > 0) return by_gpus;
  return std::max(times(defaults.default_memory_per_node_mb, nodes),
                  times(defaults.default_memory_per_cpu_mb, cpus));
}

std::uint32_t gpus_per_node(const NodeGroup& group) {
  return within_32_bits(gres_on_node(group.hardware, kGpu));
}

std::uint64_t gpus_of(const Cluster& cluster, const Partition& partition) {
  std::uint64_t gpus = 0;
  for (const std::size_t position : partition.groups) {
    const NodeGroup& group = cluster.groups[position];
    gpus += std::uint64_t{group.nodes} * gpus_per_node(group);
  }
  return gpus;
}

}  // namespace shunt
