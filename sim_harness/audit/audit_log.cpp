#include "sim_harness/audit/audit_log.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "policy_core/routing/mode.hpp"
#include "policy_core/status/job_note.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/decision.hpp"
#include "sim_harness/logs/job_id.hpp"
#include "sim_harness/replay/metrics/summary.hpp"

namespace shunt::audit {
namespace {

/// Where most jobs ran that were shadowed and have no home in their note.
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

class AuditLogBuilder {
 public:
  AuditLogBuilder(const sim::Trace& trace, std::string_view default_partition)
      : trace_(trace),
        default_partition_(default_seen_in_shadow(trace, default_partition)),
        first_noted_(first_noted(trace)),
        log_{.name = trace.name, .users = trace.users} {}

  AuditLog build() {
    double first_end = HUGE_VAL;
    double now = -HUGE_VAL;
    for (const sim::TraceJob& job : trace_.jobs) {
      add(job, job.recorded_wait, job.run);
      const double end = job.submit + std::max(0.0F, job.recorded_wait) + job.run;
      first_end = std::min(first_end, end);
      now = std::max(now, end);
    }
    for (const auto& [job, cancelled, tasks, was_eligible] : trace_.unfinished) {
      now = std::max(now, job.submit + std::max(0.0F, job.recorded_wait));
    }
    for (const auto& [job, cancelled, tasks, was_eligible] : trace_.unfinished) {
      ++(cancelled ? log_.actions.cancelled : log_.actions.unfinished);
      const double wait = job.recorded_wait < 0 ? now - job.submit : job.recorded_wait;
      const bool limited = job.limit > 0 && std::isfinite(job.limit);
      add(job, cancelled ? -1 : wait, limited ? job.limit : now - job.submit - wait);
    }
    log_.by_home = log_.actions.unknown_home == 0;
    for (std::size_t i = 0; log_.by_home && i < homes_.size(); ++i) {
      log_.jobs[i].partition = homes_[i];
    }
    std::ranges::stable_sort(log_.jobs, {}, &AuditedJob::arrival);
    std::ranges::stable_sort(log_.sightings, {}, &Sighting::time);
    log_.whole_from = on_the_clock(first_end);
    log_.whole_until = std::min(log_.jobs.back().arrival, on_the_clock(now) - time_to_show());
    return std::move(log_);
  }

 private:
  double on_the_clock(double time) const { return time + trace_.epoch.value_or(0); }

  /// A negative wait is unknown.
  void add(const sim::TraceJob& job, double wait, double run) {
    const std::optional<JobNote> note = find_note(trace_.job_notes[job.note]);
    ++log_.actions.jobs;
    if (note) {
      count_note(*note, log_.actions);
      add_sighting(job, *note);
    } else if (job.run == 0) {
      // Slurm sends the admin comment to the database when a job ends.
      log_.actions.without_note.add("not_finished");
    } else {
      log_.actions.without_note.add(job.submit < first_noted_
                                        ? "before_any_note"
                                        : likely_outcome(trace_.profiles[job.profile]));
    }
    if (wait < 0) return;
    // A job that still waits has a list.
    std::string_view ran = trace_.profiles[job.profile].partition;
    ran = ran.substr(0, ran.find(','));
    std::string_view home = ran;
    if (note && note->routed()) {
      const auto homes = split(note->home.empty() ? default_partition_ : note->home, ',');
      if (homes.empty() || ran.empty()) {
        ++log_.actions.unknown_home;
      } else if (std::ranges::count(homes, ran) == 0) {
        home = homes.front();
        if (job.recorded_wait >= 0) log_.actions.outside_home.add(ran);
      }
    }
    log_.jobs.push_back(
        {on_the_clock(job.submit), wait, run, job.cpus, job.user, position_of(ran)});
    homes_.push_back(position_of(home));
  }

  /// An array's later tasks bear its note, though they may become eligible periods afterwards.
  void add_sighting(const sim::TraceJob& job, const JobNote& note) {
    // A job that would be refused is routed in either mode.
    if ((note.partitions.empty() && note.nudge == 0) || note.reason == kFallbackReason) return;
    const auto array = sim::array_of(job.id);
    if (array && !arrays_seen_.insert(*array).second) return;
    log_.sightings.push_back(
        {on_the_clock(job.submit), note.shadow ? Mode::shadow : Mode::enforce});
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

AuditLog audit_log_of(const sim::Trace& trace, std::string_view default_partition) {
  return AuditLogBuilder(trace, default_partition).build();
}

}  // namespace shunt::audit
