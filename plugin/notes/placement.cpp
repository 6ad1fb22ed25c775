#include "plugin/notes/placement.hpp"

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

std::uint32_t stretch_least_minutes(std::uint32_t asked, double stretch, JobNote& note) {
  const std::uint32_t given =
      std::min(stretched(asked, stretch), note.given_minutes.value_or(INFINITE));
  note.least_minutes = given != asked ? asked : 0;
  note.given_least_minutes = given != asked ? given : 0;
  return given;
}

std::string without_gpu_type(std::string_view request, std::string_view type) {
  const std::string typed = "gpu:" + std::string(type);
  std::string text(request);
  for (std::size_t at = text.find(typed); at != std::string::npos; at = text.find(typed, at + 1)) {
    const std::size_t end = at + typed.size();
    const bool starts_name =
        at == 0 || std::string_view(":/,;").find(text[at - 1]) != std::string_view::npos;
    if (starts_name && (end == text.size() || text.find_first_of(":=,;", end) == end)) {
      text.erase(end - type.size() - 1, type.size() + 1);
    }
  }
  return text;
}

void write_placement(const Placement& placement, job_desc_msg_t& request) {
  if (!placement.partitions.empty()) set_field(request.partition, placement.partitions);
  if (placement.qos) set_field(request.qos, *placement.qos);
  if (!placement.excluded_nodes.empty()) set_field(request.exc_nodes, placement.excluded_nodes);
  request.time_limit = placement.limit_minutes.value_or(request.time_limit);
  request.time_min = placement.least_minutes.value_or(request.time_min);
}

}  // namespace shunt::plugin
