#include "sim_harness/replay/machine.hpp"

#include <algorithm>
#include <stdexcept>

namespace shunt::sim {

Machine::Machine(const Cluster& cluster)
    : partitions_(cluster.partitions.size()), sharers_(cluster.groups.size()) {
  for (const NodeGroup& group : cluster.groups) idle_.push_back(group.cpus);
  for (PartitionIndex p = 0; p < partitions(); ++p) {
    for (const std::size_t group : cluster.partitions[p].groups) sharers_[group].insert(p);
  }
  for (PartitionIndex p = 0; p < partitions(); ++p) {
    PartitionState& state = partitions_[p];
    state.groups = cluster.partitions[p].groups;
    std::ranges::stable_sort(state.groups, {}, [&](auto group) { return sharers_[group].size(); });
    for (const std::size_t group : state.groups) {
      state.idle += idle_[group];
      for (const PartitionIndex other : sharers_[group]) state.overlapping.insert(other);
    }
  }
}

std::uint32_t Machine::taken_from(PartitionIndex other, PartitionIndex partition,
                                  std::uint32_t cpus) const {
  if (other == partition) return cpus;
  std::uint32_t taken = 0;
  for (const std::size_t group : partitions_[partition].groups) {
    const std::uint32_t here = std::min(cpus, idle_[group]);
    cpus -= here;
    if (sharers_[group].contains(other)) taken += here;
  }
  return taken;
}

void Machine::occupy(const RunningJob& running) {
  const PartitionState& state = partitions_[running.partition];
  if (running.cpus > state.idle) throw std::logic_error("a job was started on busy CPUs");
  if (state.groups.size() == 1) return take(running, {state.groups[0], running.cpus});
  std::vector<Portion>& portions = portions_[running.job];
  std::uint32_t missing = running.cpus;
  for (const std::size_t group : state.groups) {
    const std::uint32_t here = std::min(missing, idle_[group]);
    if (here == 0) continue;
    missing -= here;
    take(running, portions.emplace_back(Portion{group, here}));
  }
}

void Machine::occupy(const RunningJob& running, std::span<const Portion> portions) {
  keeps_holds_ = false;
  for (const Portion portion : portions) {
    if (portion.cpus > idle_[portion.group]) {
      throw std::logic_error("a job was started on busy CPUs");
    }
    take(running, portion);
  }
  portions_[running.job].assign(portions.begin(), portions.end());
}

void Machine::release(const RunningJob& running) {
  const PartitionState& state = partitions_[running.partition];
  if (keeps_holds_ && state.groups.size() == 1)
    return give_back(running, {state.groups[0], running.cpus});
  const auto entry = portions_.extract(running.job);
  for (const Portion portion : entry.mapped()) give_back(running, portion);
}

void Machine::take(const RunningJob& running, Portion portion) {
  idle_[portion.group] -= portion.cpus;
  for (const PartitionIndex p : sharers_[portion.group]) {
    PartitionState& state = partitions_[p];
    state.idle -= portion.cpus;
    if (keeps_holds_) state.holds.insert(running.deadline, running.job, portion.cpus);
  }
}

void Machine::give_back(const RunningJob& running, Portion portion) {
  idle_[portion.group] += portion.cpus;
  for (const PartitionIndex p : sharers_[portion.group]) {
    PartitionState& state = partitions_[p];
    state.idle += portion.cpus;
    // A job with several portions here has as many holds, and they all go in this release.
    if (keeps_holds_) state.holds.erase(running.deadline, running.job);
  }
}

}  // namespace shunt::sim
