#include "policy_core/learning/job_widths.hpp"

#include <algorithm>
#include <cmath>

#include "policy_core/eligibility/job_amounts.hpp"

namespace shunt {

void JobWidths::Shapes::add(std::uint64_t memory_mb, std::uint32_t amount) {
  if (amount == 0) return;
  least_amount_ = least_amount_ == 0 ? amount : std::min(least_amount_, amount);
  const auto memory = static_cast<double>(memory_mb);
  if (memory > 0) steps_.emplace_back(memory, amount / memory);
}

void JobWidths::Shapes::settle() {
  std::ranges::sort(steps_);
  for (std::size_t i = steps_.size(); i-- > 1;) {
    steps_[i - 1].second = std::min(steps_[i - 1].second, steps_[i].second);
  }
}

std::optional<double> JobWidths::Shapes::going_with(double memory_mb) const {
  const auto step = std::ranges::lower_bound(steps_, std::pair(memory_mb, 0.0));
  if (step == steps_.end()) return std::nullopt;
  return memory_mb * step->second;
}

JobWidths::JobWidths(const Cluster& cluster) : partitions_(cluster.partitions.size()) {
  const auto add_nodes = [&](const Partition& partition, ByResource<Shapes>& shapes) {
    for (const std::size_t position : partition.groups) {
      // An outage must not change how jobs are measured.
      const NodeGroup& group = cluster.groups[position];
      const std::uint32_t nodes = group.nodes + group.withheld_nodes;
      if (nodes == 0) continue;
      shapes.for_cpus.add(group.hardware.memory_mb, (group.cpus + group.withheld_cpus) / nodes);
      shapes.for_gpus.add(group.hardware.memory_mb, gpus_per_node(group));
    }
  };
  for (PartitionIndex p = 0; p < partitions_.size(); ++p) {
    add_nodes(cluster.partitions[p], partitions_[p]);
    add_nodes(cluster.partitions[p], anywhere_);
  }
  for (const auto* list : {&cluster.partitions, &cluster.other_partitions}) {
    for (const Partition& partition : *list) {
      if (partition.is_default) add_nodes(partition, default_);
    }
  }
  for (const Resource resource : kResources) {
    for (ByResource<Shapes>& shapes : partitions_) shapes[resource].settle();
    default_[resource].settle();
    anywhere_[resource].settle();
  }
  knows_gpus_ = anywhere_.for_gpus.least_amount() > 0;
}

JobWidth JobWidths::of(const JobRequest& job) const {
  if (job.needs == nullptr) return {Resource::cpus, std::max(job.cpus, 1U)};
  const JobNeeds& needs = *job.needs;
  const std::uint32_t gpus = knows_gpus_ ? gpus_asked(needs) : 0;
  JobWidth width =
      gpus > 0 ? JobWidth{Resource::gpus, gpus} : JobWidth{Resource::cpus, std::max(job.cpus, 1U)};
  const bool whole_nodes = needs.exclusive || needs.all_memory;
  const auto memory = static_cast<double>(memory_asked(needs, job.cpus));
  if (memory == 0 && !whole_nodes) return width;

  // The nodes of its home count if they could run it, so that a width does not depend on routing.
  const Resource kind = width.resource;
  const PartitionIndex named = job.asked.empty() ? partitions_.size() : *job.asked.begin();
  const Shapes& home = (named < partitions_.size() ? partitions_[named] : default_)[kind];
  // A job that asks for memory by the CPU may be spread over as many nodes as it has tasks.
  const double stated_nodes = std::max(needs.min_nodes, 1U);
  const bool spreads = needs.memory_per_cpu_mb > 0 && needs.min_nodes == 0;
  const double parts = spreads ? std::max(job.cpus, 1U) : stated_nodes;
  double taken = 0;
  if (whole_nodes) {
    taken = stated_nodes * (home.least_amount() > 0 ? home : anywhere_[kind]).least_amount();
  } else {
    const auto at_home = home.going_with(memory / parts);
    taken = parts * (at_home ? *at_home : anywhere_[kind].going_with(memory / parts).value_or(0));
  }
  // Users ask for a little less than a node has, such as 250G of 251G.
  const double rounded = std::min<double>(std::round(taken), UINT32_MAX);
  width.amount = std::max(width.amount, static_cast<std::uint32_t>(rounded));
  return width;
}

}  // namespace shunt
