#include "sim_harness/replay/schedulers/slurm/needs.hpp"

#include <algorithm>

#include "policy_core/eligibility/demand.hpp"
#include "policy_core/eligibility/job_amounts.hpp"

namespace shunt::sim {
namespace {

constexpr std::uint64_t kEndlessMemory = std::uint64_t{1} << 62U;
/// Keeps the product with any number of CPUs from overflowing.
constexpr std::uint64_t kMostMemoryOfAUnit = std::uint64_t{1} << 31U;

std::uint32_t parts_of(std::uint64_t amount, std::uint64_t size) {
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(divide_up(amount, size), UINT32_MAX));
}

/// A log gives the nodes that a job had, not whether it insisted on them. Where many jobs lie
/// unevenly on theirs, users ask for tasks and leave the nodes to Slurm.
bool jobs_spread_freely(const Trace& trace) {
  constexpr std::size_t kOneIn = 10;
  std::size_t several = 0;
  std::size_t uneven = 0;
  for (const TraceJob& job : trace.jobs) {
    const std::uint32_t nodes = trace.profiles[job.profile].needs.min_nodes;
    several += nodes > 1 ? 1 : 0;
    uneven += nodes > 1 && job.cpus % nodes != 0 ? 1 : 0;
  }
  return uneven * kOneIn > several;
}

Need spread_over_any_nodes(Need need, std::uint64_t memory_mb) {
  need.unit_per_node = false;
  need.units = need.cpus;
  need.unit = {.cpus = 1, .memory_mb = std::min(memory_mb / need.cpus, kMostMemoryOfAUnit)};
  return need;
}

}  // namespace

NodeAmounts node_of(const NodeGroup& group, bool tracks_memory) {
  if (group.nodes == 0) return {};
  const std::uint64_t memory = group.hardware.memory_mb;
  return {group.cpus / group.nodes, gpus_per_node(group),
          tracks_memory && memory > 0 ? memory : kEndlessMemory};
}

Needs::Needs(const Scenario& scenario, const SchedulerModel& model, PartitionSet on_nodes)
    : scenario_(scenario),
      model_(model),
      on_nodes_(on_nodes),
      jobs_spread_(!on_nodes.empty() && jobs_spread_freely(scenario.trace)),
      known_(scenario.machine.partitions.size()) {
  for (const JobProfile& profile : scenario.trace.profiles) {
    const JobNeeds& asked = profile.needs;
    const bool more = memory_asked(asked, 1) > 0 || gpus_asked(asked) > 0;
    plain_.push_back(!more && asked.min_nodes == 0);
    beyond_cpus_ = beyond_cpus_ || more;
  }
  const std::vector<NodeGroup>& groups = scenario.machine.groups;
  for (const NodeGroup& group : groups) nodes_.push_back(node_of(group, model.tracks_memory));
  for (const Partition& partition : scenario.machine.partitions) {
    auto& [total, largest] = shapes_.emplace_back();
    for (const std::size_t g : partition.groups) {
      const double nodes = groups[g].nodes;
      total[Tres::cpus] += groups[g].cpus;
      total[Tres::nodes] += nodes;
      total[Tres::memory] += nodes * static_cast<double>(groups[g].hardware.memory_mb);
      total[Tres::gpus] += nodes * nodes_[g].gpus;
      largest.cpus = std::max(largest.cpus, nodes_[g].cpus);
      largest.gpus = std::max(largest.gpus, nodes_[g].gpus);
    }
  }
}

const Need& Needs::look_up(std::uint32_t profile, std::uint32_t cpus, PartitionIndex partition) {
  const auto [entry, is_new] = known_[partition].try_emplace(std::uint64_t{profile} << 32U | cpus);
  if (is_new) {
    entry->second = work_out(scenario_.trace.profiles[profile].needs, cpus, partition);
  }
  return entry->second;
}

Need Needs::work_out(const JobNeeds& asked, std::uint32_t cpus, PartitionIndex partition) {
  const PartitionLimits& defaults = scenario_.machine.partitions[partition].limits;
  const NodeAmounts& largest = shapes_[partition].largest;
  const std::uint64_t gpus = gpus_asked(asked);
  const std::uint32_t logged_nodes = std::max(asked.min_nodes, 1U);
  const std::uint64_t memory = memory_asked(asked, cpus, defaults);
  Need need = need_of_cpus(cpus);
  need.counted[Tres::nodes] = logged_nodes;
  need.counted[Tres::memory] = static_cast<double>(memory);
  need.counted[Tres::gpus] = static_cast<double>(gpus);
  if (!on_nodes_.contains(partition)) return need;

  need.whole_nodes =
      model_.whole_nodes || defaults.exclusive || asked.exclusive || asked.all_memory;
  need.groups = groups_for(asked, scenario_.machine.partitions[partition]);
  const bool takes_gpus = gpus > 0 && largest.gpus > 0;
  std::uint32_t nodes = std::max(logged_nodes, parts_of(cpus, largest.cpus));
  if (takes_gpus) nodes = std::max(nodes, parts_of(gpus, largest.gpus));
  // Slurm counts a node once, however many of the owner's jobs share it.
  need.counted[Tres::nodes] = need.whole_nodes ? nodes : 1.0 * cpus / largest.cpus;
  if (need.whole_nodes) need.counted[Tres::cpus] = 1.0 * nodes * largest.cpus;

  const bool states_nodes = asked.min_nodes > 0 && (!jobs_spread_ || need.whole_nodes);
  const bool fills_one_node = nodes == 1 && asked.memory_per_node_mb > 0;
  if (!takes_gpus && !states_nodes && !fills_one_node) {
    return fit(spread_over_any_nodes(need, memory), partition);
  }
  need.unit_per_node = true;
  need.units = nodes;
  need.unit = {parts_of(cpus, nodes), takes_gpus ? parts_of(gpus, nodes) : 0, memory / nodes};
  return fit(need, partition);
}

Need Needs::fit(Need need, PartitionIndex partition) const {
  if (could_hold(need, partition)) return need;
  need.groups = nullptr;
  if (could_hold(need, partition)) return need;
  const std::uint64_t memory = times(std::exchange(need.unit.memory_mb, 0), need.units);
  if (could_hold(need, partition)) return need;
  need = spread_over_any_nodes(need, memory);
  return could_hold(need, partition) ? need : spread_over_any_nodes(need, 0);
}

bool Needs::could_hold(const Need& need, PartitionIndex partition) const {
  std::uint64_t units = 0;
  return std::ranges::any_of(scenario_.machine.partitions[partition].groups, [&](std::size_t g) {
    units +=
        std::uint64_t{need.units_in(nodes_[g], nodes_[g], g)} * scenario_.machine.groups[g].nodes;
    return units >= need.units;
  });
}

const std::vector<bool>* Needs::groups_for(const JobNeeds& asked, const Partition& partition) {
  std::string gpu_type;
  for (const GresRequest& request : asked.gres) {
    if (request.gres.name == kGpu) gpu_type = request.gres.type;
  }
  if (std::ranges::count(partition.stands_in_for, gpu_type) > 0) gpu_type.clear();
  if (asked.features.empty() && gpu_type.empty()) return nullptr;
  const auto [entry, is_new] = groups_.try_emplace({asked.features, gpu_type});
  if (!is_new) return &entry->second;
  const FeatureRequest features = parse_features(asked.features).value_or(FeatureRequest{});
  const std::vector<NodeGroup>& groups = scenario_.machine.groups;
  if (!features_) features_.emplace(groups);
  std::vector<GroupSet> all_of;
  std::vector<GroupSet> one_of;
  for (const FeatureTest test : features.every_node) all_of.push_back(features_->matching(test));
  for (const FeatureTest test : features.same_on_all) one_of.push_back(features_->matching(test));
  for (std::size_t g = 0; g < groups.size(); ++g) {
    const auto holds = [g](const GroupSet& set) { return set.contains(g); };
    entry->second.push_back(std::ranges::all_of(all_of, holds) &&
                            (one_of.empty() || std::ranges::any_of(one_of, holds)) &&
                            (gpu_type.empty() || std::ranges::count(groups[g].hardware.gres,
                                                                    gpu_type, &Gres::type) > 0));
  }
  return &entry->second;
}

}  // namespace shunt::sim
