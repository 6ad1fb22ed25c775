#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "policy_core/support/duration.hpp"
#include "sim_harness/replay/inference/inference.hpp"

namespace shunt::sim {
namespace {

/// Jobs of this many users must wait, because a single user's jobs may all be on hold.
constexpr std::size_t kUsersOfAnOutage = 2;

}  // namespace

/// No lack of room, no limit and no backfill reservation can keep jobs out of an empty cluster.
void infer_outages(const Scenario& scenario, std::span<const LoggedEvent> events,
                   std::span<const double> recorded_ends, Inferred& found) {
  if (events.empty()) return;
  const Trace& trace = scenario.trace;
  // Near its two ends a log lacks jobs: those from before it, and those that had not finished.
  const double longest_run = std::ranges::max(trace.jobs, {}, &TraceJob::run).run;
  const double complete_from = events.front().time + longest_run;
  const double complete_until = events.back().time - longest_run;

  std::map<std::uint32_t, std::size_t> waiting;  // By user.
  std::int64_t running = 0;
  std::optional<double> last_start;
  double previous = events.front().time;
  double stalled_for = 0;
  for (const LoggedEvent& event : events) {
    if (running == 0 && waiting.size() >= kUsersOfAnOutage) {
      stalled_for +=
          std::max(0.0, std::min(event.time, complete_until) - std::max(previous, complete_from));
    }
    previous = event.time;
    const TraceJob& job = trace.jobs[event.job];
    if (event.kind == LoggedEvent::Kind::submit) ++waiting[job.user];
    if (event.kind == LoggedEvent::Kind::end) --running;
    if (event.kind != LoggedEvent::Kind::start) continue;

    const auto explains = [&](double end) { return end > *last_start && end <= event.time; };
    // If a new job is the first to start, those that waited were on hold.
    if (last_start && std::min(stalled_for, event.time - job.submit) >= kUnexplainedWait &&
        std::ranges::none_of(recorded_ends, explains)) {
      found.outages.push_back({*last_start, event.time});
      found.sentences.push_back(fmt::format(
          "an outage of {} until the start of job {}: no job started, and for {} the whole cluster "
          "stood empty while several users' jobs waited",
          format_rough_duration(Seconds{event.time - *last_start}), trace.job_label(job),
          format_rough_duration(Seconds{stalled_for})));
    }
    ++running;
    if (--waiting[job.user] == 0) waiting.erase(job.user);
    last_start = event.time;
    stalled_for = 0;
  }
}

}  // namespace shunt::sim
