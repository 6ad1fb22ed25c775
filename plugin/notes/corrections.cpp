#include "plugin/notes/corrections.hpp"

#include <algorithm>

#include "plugin/notes/asked_and_given.hpp"
#include "plugin/notes/placement.hpp"
#include "policy_core/eligibility/job_owner.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::plugin {
namespace {

bool allows(const Partition* partition, std::uint32_t minutes) {
  return partition != nullptr && minutes <= whole_minutes(partition->max_time);
}

std::string_view first_of(std::string_view names) { return names.substr(0, names.find(',')); }

/// A job without a limit keeps its home's DefaultTime, or else gets that of where it starts.
std::optional<std::uint32_t> limit_without_shunt(const Cluster& cluster, const JobNote& note,
                                                 std::string_view names) {
  if (!note.given_minutes) return std::nullopt;
  if (note.has_limit) return note.asked_minutes;
  const Partition* home = partition_named(cluster, home_of(note, cluster));
  if (home != nullptr && home->default_time) return whole_minutes(*home->default_time);
  const Partition* target = partition_named(cluster, first_of(names));
  if (target == nullptr) return std::nullopt;
  return whole_minutes(target->default_time.value_or(target->max_time));
}

/// By name, since Slurm 24.11 and 25.05 do not take an empty one for the default.
std::string qos_without_shunt(const ClusterView& view, const EditedJob& job,
                              std::string_view names) {
  const Partition* target = partition_named(view.cluster, names);
  if (target != nullptr && !target->qos.empty()) return target->qos;
  if (!view.directory) return "";
  return std::string(JobOwner(*view.directory, {.user = job.user}, job.account, "")
                         .default_qos_in(first_of(names)));
}

/// By how much Shunt has stretched the job's limit, or a little more, since it was rounded up.
double stretch_of(const Cluster& cluster, const JobNote& note) {
  const auto own = limit_without_shunt(cluster, note, home_of(note, cluster));
  if (!own || *own == 0 || *own == INFINITE) return 1;
  return std::max(1.0, static_cast<double>(note.given_minutes.value_or(0)) / *own);
}

}  // namespace

Placement correct_move(const ClusterView& view, const EditedJob& job, std::string_view names) {
  const JobNote& note = job.note;
  Placement correction{.limit_minutes = limit_without_shunt(view.cluster, note, names)};
  if (note.least_minutes > 0) correction.least_minutes = note.least_minutes;
  if (!note.qos.empty()) correction.qos = qos_without_shunt(view, job, names);
  // Slurm 22.05 lets no update put the type back.
  const auto others = view.nodes_with_other_gpus.find(note.gpu_type);
  if (others != view.nodes_with_other_gpus.end() && !others->second.empty() &&
      names != home_of(note, view.cluster)) {
    correction.excluded_nodes = others->second;
    if (!job.excluded_nodes.empty())
      correction.excluded_nodes.append(",").append(job.excluded_nodes);
  }
  return correction;
}

Placement correct_limit(const ClusterView& view, const EditedJob& job, std::uint32_t minutes) {
  const Cluster& cluster = view.cluster;
  const JobNote& note = job.note;
  const double stretch = stretch_of(cluster, note);
  const std::uint32_t needed = stretched(minutes, stretch);
  // A lower limit must go through even if the job has just started, when its list is fixed.
  if (note.given_minutes && needed <= *note.given_minutes) {
    return needed == minutes ? Placement{} : Placement{.limit_minutes = needed};
  }
  const std::string_view home_name = home_of(note, cluster);
  const Partition* home = partition_named(cluster, home_name);
  const std::vector<std::string_view> listed = split(note.partitions, ',');
  std::vector<std::string_view> kept = listed;
  std::erase_if(kept, [&](std::string_view name) {
    const Partition* partition = partition_named(cluster, name);
    return !allows(partition, minutes) ||
           (stretch > 1 && partition->speed < (home != nullptr ? home->speed : 1));
  });
  if (kept == listed) return {};
  if (kept.empty()) {
    if (!allows(home, minutes) || !home->up) return {};
    kept.push_back(home_name);
  }
  Placement correction{.partitions = join(kept, ",")};
  if (note.least_minutes > 0) correction.least_minutes = note.least_minutes;
  if (!lists(note.partitions, kept.front()))
    correction.qos = correct_move(view, job, home_name).qos;
  return correction;
}

Placement correct_access(const ClusterView& view, const EditedJob& job) {
  const std::string_view home = home_of(job.note, view.cluster);
  const auto is_guarded = [&](std::string_view name) {
    const Partition* partition = partition_named(view.cluster, name);
    return partition != nullptr &&
           (partition->access.accounts != AccessList{} || partition->access.qos != AccessList{});
  };
  // A job may be away from its home because that cannot run it.
  const bool is_at_risk = lists(job.note.partitions, home) ||
                          std::ranges::any_of(split(job.note.partitions, ','), is_guarded);
  const Partition* partition = partition_named(view.cluster, home);
  if (job.note.partitions == home || !is_at_risk || partition == nullptr || !partition->up)
    return {};
  Placement correction = correct_move(view, job, home);
  correction.partitions = home;
  return correction;
}

}  // namespace shunt::plugin
