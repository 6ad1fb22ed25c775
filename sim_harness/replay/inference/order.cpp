#include <fmt/core.h>

#include <map>
#include <set>

#include "sim_harness/replay/inference/inference.hpp"

namespace shunt::sim {
namespace {

/// The usual advice for fair share, with age to break ties.
constexpr PriorityWeights kUsualWeights{.fairshare = 10000, .age = 1000};

}  // namespace

/// Backfill lets only a smaller or shorter job overtake another. Any other job that overtakes must
/// have a higher priority, unless a ceiling holds the older job back.
void infer_order(const Scenario& scenario, std::span<const LoggedEvent> events, Inferred& found) {
  const Trace& trace = scenario.trace;
  std::map<std::string_view, std::set<JobIndex>> queues;
  std::set<std::uint32_t> capped;
  for (const Ceiling& ceiling : found.ceilings) capped.insert(ceiling.user);
  double passed = 0;
  double contested = 0;
  for (const LoggedEvent& event : events) {
    const TraceJob& job = trace.jobs[event.job];
    std::set<JobIndex>& queue = queues[trace.profiles[job.profile].partition];
    if (event.kind == LoggedEvent::Kind::submit) queue.insert(event.job);
    if (event.kind != LoggedEvent::Kind::start) continue;
    queue.erase(event.job);
    if (queue.empty()) continue;
    const TraceJob& oldest = trace.jobs[*queue.begin()];
    if (oldest.user == job.user || oldest.limit > job.limit || capped.contains(oldest.user) ||
        !is_no_smaller(scenario, event.job, *queue.begin())) {
      continue;
    }
    ++contested;
    passed += oldest.submit < job.submit ? 1 : 0;
  }
  // Holds and limits let some jobs pass even in a queue that goes by age, but not most.
  if (passed <= contested / 2) return;
  found.weights = kUsualWeights;
  found.sentences.push_back(
      fmt::format("jobs did not start oldest first: {:.0f} jobs overtook the oldest waiting job, "
                  "although they were no smaller and no shorter; the replay assumes priority "
                  "weights of {} for fair share and {} for age",
                  passed, kUsualWeights.fairshare, kUsualWeights.age));
}

}  // namespace shunt::sim
