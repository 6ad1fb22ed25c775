#include "plugin/callbacks/corrections.hpp"

#include <algorithm>

#include "plugin/callbacks/placement.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::plugin {
namespace {

bool allows(const Partition* partition, std::uint32_t minutes) {
  return partition != nullptr && minutes <= whole_minutes(partition->max_time);
}

/// A job without a limit keeps its home's DefaultTime, or else gets that of where it starts.
std::optional<std::uint32_t> limit_without_shunt(const Cluster& cluster, const JobNote& note,
                                                 std::string_view names) {
  if (!note.given_minutes) return std::nullopt;
  if (note.has_limit) return note.asked_minutes;
  const Partition* home = partition_named(cluster, note.home);
  if (home != nullptr && home->default_time) return whole_minutes(*home->default_time);
  const Partition* target = partition_named(cluster, names.substr(0, names.find(',')));
  if (target == nullptr) return std::nullopt;
  return whole_minutes(target->default_time.value_or(target->max_time));
}

}  // namespace

Placement correct_move(const Cluster& cluster, const JobNote& note, std::string_view names) {
  Placement correction{.limit_minutes = limit_without_shunt(cluster, note, names)};
  if (note.least_minutes > 0) correction.least_minutes = note.least_minutes;
  if (!note.qos.empty()) {
    const Partition* target = partition_named(cluster, names);
    correction.qos = target != nullptr ? target->qos : "";
  }
  return correction;
}

Placement correct_limit(const Cluster& cluster, const JobNote& note, std::uint32_t minutes) {
  const std::uint32_t needed = stretched(minutes, stretch_for(cluster, note, note.partitions));
  // A lower limit must go through even if the job has just started, when its list is fixed.
  if (note.given_minutes && needed <= *note.given_minutes) {
    return needed == minutes ? Placement{} : Placement{.limit_minutes = needed};
  }
  const std::vector<std::string_view> listed = split(note.partitions, ',');
  std::vector<std::string_view> kept = listed;
  std::erase_if(kept, [&](std::string_view name) {
    return !allows(partition_named(cluster, name), minutes) || stretch_for(cluster, note, name) > 1;
  });
  if (kept == listed) return {};
  if (kept.empty()) {
    const Partition* home = partition_named(cluster, note.home);
    if (!allows(home, minutes) || !home->up) return {};
    kept.push_back(note.home);
  }
  Placement correction{.partitions = join(kept, ",")};
  if (note.least_minutes > 0) correction.least_minutes = note.least_minutes;
  if (!lists(note.partitions, kept.front())) {
    correction.qos = correct_move(cluster, note, note.home).qos;
  }
  return correction;
}

JobNote still_in_force(JobNote note, const QueuedJob& job) {
  if (note.given_minutes && job.time_limit &&
      whole_minutes(*job.time_limit) != *note.given_minutes) {
    note.has_limit = true;
    note.given_minutes.reset();
  }
  const std::uint32_t least = asked_least_minutes(note, job.least_minutes);
  note.least_minutes = least != job.least_minutes ? least : 0;
  note.given_least_minutes = job.least_minutes;
  if (note.qos != job.qos) note.qos = {};
  return note;
}

}  // namespace shunt::plugin
