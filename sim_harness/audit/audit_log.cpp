#include "sim_harness/audit/audit_log.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "policy_core/eligibility/job_amounts.hpp"
#include "policy_core/routing/mode.hpp"
#include "policy_core/status/job_note.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/decision.hpp"
#include "sim_harness/logs/job_id.hpp"
#include "sim_harness/statistics/ranks.hpp"

namespace shunt::audit {
namespace {

/// Guesses the default partition: where most of the shadowed jobs ran whose note names no home.
std::string_view default_seen_in_shadow(const sim::Trace& trace, std::string_view otherwise) {
  std::map<std::string_view, std::size_t> jobs;
  for (const sim::TraceJob& job : trace.jobs) {
    const auto note = find_note(trace.job_notes[job.note]);
    if (note && note->shadow && !note->partitions.empty() && note->home.empty()) {
      ++jobs[trace.profiles[job.profile].partition];
    }
  }
  if (jobs.empty()) return otherwise;
  return std::ranges::max_element(jobs, {}, [](const auto& each) { return each.second; })->first;
}

/// The first release did not count moves, but its reasons for them begin in these ways.
bool was_revised(const JobNote& note) {
  return note.moves > 0 || note.reason.starts_with("moved") ||
         note.reason.starts_with("handed back");
}

/// Outside a trial, a job that is left alone need not get a note.
std::string_view likely_outcome(const sim::JobProfile& profile) {
  if (profile.opted_out) return to_string(Outcome::opted_out);
  if (profile.kind == JobKind::reserved) return to_string(Outcome::reservation);
  if (profile.kind == JobKind::heterogeneous) return to_string(Outcome::heterogeneous);
  if (!profile.named.value_or("").empty()) return to_string(Outcome::explicit_partition);
  return "unknown";
}

/// Infinite if no job has a note.
double first_noted(const sim::Trace& trace) {
  double first = HUGE_VAL;
  for (const sim::TraceJob& job : trace.jobs) {
    if (job.note != 0) first = std::min(first, job.submit);
  }
  return first;
}

void count_note(const JobNote& note, Actions& actions) {
  Tally& decided = note.shadow ? actions.shadowed : actions.routed;
  (note.partitions.empty() ? actions.left_alone : decided).add(note.reason);
  if (note.routed() && was_revised(note)) actions.revised.add(note.reason);
  if (note.nudge > 0) ++(note.shadow ? actions.nudged_in_shadow : actions.nudged);
}

std::string_view default_name_in(const Cluster& cluster) {
  const Partition* partition = default_partition(cluster);
  return partition != nullptr ? std::string_view(partition->name) : "";
}

/// The last instant that the trace mentions, on its own clock.
double end_of(const sim::Trace& trace) {
  double end = -HUGE_VAL;
  const auto mention = [&](const sim::TraceJob& job) {
    end = std::max(end, job.submit + std::max(0.0F, job.recorded_wait) + job.run);
  };
  std::ranges::for_each(trace.jobs, mention);
  std::ranges::for_each(trace.unreplayable, mention);
  for (const sim::UnfinishedJob& each : trace.unfinished) {
    mention(each.job);
    end = std::max(end, each.cancelled.value_or(end));
  }
  return end;
}

class AuditLogBuilder {
 public:
  AuditLogBuilder(const sim::Trace& trace, const Cluster& cluster)
      : trace_(trace),
        default_partition_(default_seen_in_shadow(trace, default_name_in(cluster))),
        first_noted_(first_noted(trace)),
        end_(end_of(trace)),
        log_{.name = trace.name, .users = trace.users} {
    for (const Partition& partition : cluster.partitions) speeds_[partition.name] = partition.speed;
  }

  AuditLog build() {
    double first_end = HUGE_VAL;
    for (const auto* jobs : {&trace_.jobs, &trace_.unreplayable}) {
      for (const sim::TraceJob& job : *jobs) {
        add(job, {.wait = job.recorded_wait,
                  .run = job.run,
                  .fate = job.preempted ? Fate::preempted : Fate::ended});
        first_end = std::min(first_end, job.submit + std::max(0.0F, job.recorded_wait) + job.run);
      }
    }
    for (const sim::UnfinishedJob& job : trace_.unfinished) add_unfinished(job);
    Actions& actions = log_.actions;
    if (actions.notes_lost()) actions.unknown_home += homes_lost_;
    log_.by_home = actions.unknown_home == 0;
    for (std::size_t i = 0; log_.by_home && i < homes_.size(); ++i) {
      log_.jobs[i].partition = homes_[i];
    }
    std::ranges::stable_sort(log_.jobs, {}, &AuditedJob::arrival);
    std::ranges::stable_sort(log_.sightings, {}, &Sighting::time);
    log_.end = on_the_clock(end_);
    log_.whole_from = on_the_clock(first_end);
    log_.whole_until = std::min(log_.jobs.back().arrival, log_.end - time_to_show());
    return std::move(log_);
  }

 private:
  double on_the_clock(double time) const { return time + trace_.epoch.value_or(0); }

  void add_unfinished(const sim::UnfinishedJob& unfinished) {
    const sim::TraceJob& job = unfinished.job;
    ++(unfinished.cancelled ? log_.actions.cancelled : log_.actions.unfinished);
    AuditedJob course{.wait = job.recorded_wait, .tasks = unfinished.tasks, .fate = Fate::running};
    if (job.recorded_wait < 0) {
      course.fate = unfinished.cancelled ? Fate::cancelled_waiting : Fate::waiting;
      course.wait = unfinished.was_eligible ? unfinished.cancelled.value_or(end_) - job.submit : -1;
    }
    if (!unfinished.cancelled) {
      const bool limited = job.limit > 0 && std::isfinite(job.limit);
      course.run = limited ? job.limit : end_ - job.submit - course.wait;
    }
    add(job, course);
  }

  /// `course` has the wait, the run and the fate. A negative wait is unknown, or has not begun.
  void add(const sim::TraceJob& job, AuditedJob course) {
    const sim::JobProfile& profile = trace_.profiles[job.profile];
    const std::optional<JobNote> note = find_note(trace_.job_notes[job.note]);
    ++log_.actions.jobs;
    if (note) {
      count_note(*note, log_.actions);
      add_sighting(job, *note);
    } else {
      log_.actions.other_text += job.other_comment ? 1 : 0;
      log_.actions.without_note.add(why_no_note(job, course.fate));
    }
    if (course.wait < 0) return;
    // For a job that still waits, the log has a list of partitions and not one.
    const std::string_view ran =
        std::string_view(profile.partition).substr(0, profile.partition.find(','));
    const std::string_view home = home_of(job, note, ran);
    if (home != ran && course.started()) {
      log_.actions.outside_home.add(ran);
      course.lost_to_speed = static_cast<float>(std::max(0.0, 1 - speed_of(ran) / speed_of(home)));
    }
    course.arrival = on_the_clock(job.submit);
    course.cpus = job.cpus;
    course.gpus = gpus_asked(profile.needs);
    course.user = job.user;
    course.partition = position_of(ran);
    log_.jobs.push_back(course);
    homes_.push_back(position_of(home));
  }

  std::string_view why_no_note(const sim::TraceJob& job, Fate fate) const {
    if (job.other_comment) return "other_text";
    // Slurm sends the admin comment to the database when a job ends.
    if (fate >= Fate::running) return "not_finished";
    if (job.submit < first_noted_) return "before_any_note";
    return likely_outcome(trace_.profiles[job.profile]);
  }

  /// Where the job would have run without Shunt; `ran` if that is not known.
  std::string_view home_of(const sim::TraceJob& job, const std::optional<JobNote>& note,
                           std::string_view ran) {
    std::vector<std::string_view> homes;
    if (note && note->routed()) {
      homes = split(note->home.empty() ? default_partition_ : note->home, ',');
      log_.actions.unknown_home += homes.empty() || ran.empty() ? 1 : 0;
    } else if (job.other_comment || first_noted_ == HUGE_VAL) {
      if (const auto& named = trace_.profiles[job.profile].named) homes = split(*named, ',');
      homes_lost_ += homes.empty() ? 1 : 0;
    }
    return homes.empty() || ran.empty() || std::ranges::count(homes, ran) > 0 ? ran : homes.front();
  }

  double speed_of(std::string_view partition) const {
    const auto entry = speeds_.find(partition);
    return entry != speeds_.end() ? entry->second : 1;
  }

  /// An array's later tasks bear its note, though they may become eligible periods afterwards.
  void add_sighting(const sim::TraceJob& job, const JobNote& note) {
    // A job that would be refused is routed in either mode.
    if ((note.partitions.empty() && note.nudge == 0) || note.reason == kFallbackReason) return;
    const auto array = sim::array_of(job.id);
    if (array && !arrays_seen_.insert(*array).second) return;
    const bool shadow = note.shadow || note.began_in_shadow;
    log_.sightings.push_back({on_the_clock(job.submit), shadow ? Mode::shadow : Mode::enforce});
  }

  std::uint32_t position_of(std::string_view partition) {
    const auto [entry, is_new] =
        positions_.try_emplace(partition, static_cast<std::uint32_t>(log_.partitions.size()));
    if (is_new) log_.partitions.emplace_back(partition);
    return entry->second;
  }

  /// How long after their arrival most jobs' waits are in the dump.
  double time_to_show() const {
    const bool only_finished = log_.actions.unfinished == 0;
    std::vector<double> times(log_.jobs.size());
    std::ranges::transform(log_.jobs, times.begin(), [&](const AuditedJob& job) {
      return job.wait + (only_finished ? job.run : 0);
    });
    return sim::percentile(times, 0.95);
  }

  const sim::Trace& trace_;
  std::string_view default_partition_;
  double first_noted_;
  double end_;
  std::map<std::string_view, double> speeds_;
  std::size_t homes_lost_ = 0;  ///< Jobs that may have lost a note, and name no partition.
  AuditLog log_;
  std::vector<std::uint32_t> homes_;  ///< Parallel to the log's jobs, until those are sorted.
  std::map<std::string_view, std::uint32_t> positions_;
  std::unordered_set<std::int64_t> arrays_seen_;
};

}  // namespace

void Tally::add(std::string_view key) {
  ++total;
  auto entry = by.find(key);
  if (entry == by.end()) entry = by.emplace(key, 0).first;
  ++entry->second;
}

AuditLog audit_log_of(const sim::Trace& trace, const Cluster& cluster) {
  return AuditLogBuilder(trace, cluster).build();
}

}  // namespace shunt::audit
