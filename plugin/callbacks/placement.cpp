#include "plugin/callbacks/placement.hpp"

#include <algorithm>

#include "plugin/translation/slurm_string.hpp"
#include "policy_core/eligibility/partition_names.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::plugin {

bool same_names(std::string_view one, std::string_view other) {
  return one == other || std::ranges::is_permutation(split(one, ','), split(other, ','));
}

bool lists(std::string_view names, std::string_view name) {
  return std::ranges::count(split(names, ','), name) > 0;
}

const Partition* partition_named(const Cluster& cluster, std::string_view name) {
  for (const auto* list : {&cluster.partitions, &cluster.other_partitions}) {
    const auto found = std::ranges::find(*list, name, &Partition::name);
    if (found != list->end()) return &*found;
  }
  return nullptr;
}

void set_asked(JobRequest& request, const Cluster& cluster, std::string_view names) {
  for (const std::string_view name : split(names, ',')) {
    if (const auto partition = find_partition(cluster, name)) {
      request.asked.insert(*partition);
    } else {
      request.asked_other = true;
    }
  }
}

double stretch_for(const Cluster& cluster, const JobNote& note, std::string_view names) {
  const Partition* named = note.named ? partition_named(cluster, note.home) : nullptr;
  const double written_for = named != nullptr ? named->speed : 1;
  double stretch = 1;
  for (const Partition& partition : cluster.partitions) {
    if (written_for / partition.speed > stretch && lists(names, partition.name)) {
      stretch = written_for / partition.speed;
    }
  }
  return stretch;
}

std::uint32_t stretch_least_minutes(const Cluster& cluster, std::uint32_t asked, JobNote& note) {
  double stretch = stretch_for(cluster, note, note.partitions);
  if (note.has_limit && note.asked_minutes > 0) {
    // Never further than the limit, which a slow home does not always stretch.
    const double given_limit = note.given_minutes.value_or(note.asked_minutes);
    if (note.asked_minutes != INFINITE)
      stretch = std::min(stretch, given_limit / note.asked_minutes);
  }
  const std::uint32_t given =
      std::min(stretched(asked, stretch), note.given_minutes.value_or(INFINITE));
  note.least_minutes = given != asked ? asked : 0;
  note.given_least_minutes = given;
  return given;
}

void write_placement(const Placement& placement, job_desc_msg_t& request) {
  if (!placement.partitions.empty()) set_field(request.partition, placement.partitions);
  if (placement.qos) set_field(request.qos, *placement.qos);
  request.time_limit = placement.limit_minutes.value_or(request.time_limit);
  request.time_min = placement.least_minutes.value_or(request.time_min);
}

}  // namespace shunt::plugin
