#include "plugin/notes/asked_and_given.hpp"

#include <algorithm>

#include "plugin/notes/placement.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::plugin {
namespace {

bool is_in(const QueuedJob& job, std::string_view partitions) {
  return job.phase == JobPhase::waiting ? same_names(partitions, job.partitions)
                                        : lists(partitions, current_names(job));
}

}  // namespace

std::optional<AskedAndGiven> AskedAndGiven::of(const QueuedJob& job, bool in_trial) {
  const auto note = find_note(job.admin_comment);
  return note ? std::optional(AskedAndGiven(job, *note, in_trial)) : std::nullopt;
}

AskedAndGiven::AskedAndGiven(const QueuedJob& job, const JobNote& written, bool in_trial)
    : job_(&job),
      note_(with_times_in_force(written, job.time_limit, job.least_minutes)),
      unsettled_(written.was.has_value()) {
  if (written.shadow) {
    note_.nudge = 0;
    note_.qos = note_.gpu_type = {};
    if (in_trial && job.phase == JobPhase::waiting) {
      note_.shadow = false;
      note_.began_in_shadow = true;
      if (!note_.partitions.empty()) {
        note_.partitions = note_.home;
        note_.paused = true;
      }
    }
  }
  if (const auto& was = written.was) {
    if (note_.routed() && !is_in(job, note_.partitions) && is_in(job, was->partitions)) {
      note_.partitions = was->partitions;
      note_.moves -= std::min(note_.moves, 1U);
      note_.has_limit = written.has_limit;
    }
    if (was->qos == job.qos) note_.qos = was->qos;
    note_.was.reset();
  }
  if (note_.qos != job.qos) note_.qos = {};
  moved_away_ = !is_in(job, note_.partitions);
}

bool AskedAndGiven::is_changed(const Cluster& cluster) const {
  if (note_.nudge != 0) return true;
  if (!is_routed()) return false;
  const std::string_view home = home_of(note_, cluster);
  const Partition* partition = partition_named(cluster, home);
  // A QOS that goes with the home may be the only one that the home admits.
  const bool other_qos =
      !note_.qos.empty() && !note_.paused && (partition == nullptr || partition->qos != note_.qos);
  return note_.partitions != home || (note_.has_limit && note_.given_minutes) || other_qos;
}

std::optional<Seconds> AskedAndGiven::asked_limit(const Cluster& cluster) const {
  if (note_.has_limit)
    return note_.given_minutes ? std::chrono::minutes{note_.asked_minutes} : job_->time_limit;
  if (note_.given_minutes || !note_.routed()) return std::nullopt;
  // Slurm has given it a default, unless somebody has set a limit since.
  const auto explains = [&](std::string_view name) {
    const Partition* partition = partition_named(cluster, name);
    return partition != nullptr &&
           job_->time_limit == partition->default_time.value_or(partition->max_time);
  };
  const bool by_default =
      explains(note_.home) || std::ranges::any_of(split(note_.partitions, ','), explains);
  return by_default ? std::nullopt : job_->time_limit;
}

EarlierGrant AskedAndGiven::grant() const {
  const bool stretched = note_.has_limit && note_.given_minutes;
  return {job_->partitions,    stretched ? note_.asked_minutes : 0, note_.given_minutes.value_or(0),
          note_.least_minutes, note_.given_least_minutes,           note_.qos};
}

std::string_view current_names(const QueuedJob& job) {
  const std::string_view names = job.partitions;
  return job.phase == JobPhase::waiting ? names : names.substr(0, names.find(','));
}

std::string_view home_of(const JobNote& note, const Cluster& cluster) {
  const Partition* usual = note.home.empty() ? default_partition(cluster) : nullptr;
  return usual != nullptr ? std::string_view(usual->name) : note.home;
}

}  // namespace shunt::plugin
