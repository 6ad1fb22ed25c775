#include "sim_harness/replay/inference/logged_events.hpp"

#include <algorithm>
#include <array>

#include "policy_core/eligibility/demand.hpp"
#include "policy_core/eligibility/job_amounts.hpp"

namespace shunt::sim {
namespace {

/// The job's nodes, whether it has them to itself, and the CPUs, memory and GPUs on each.
std::array<double, 5> shape_of(const Scenario& scenario, JobIndex index) {
  const TraceJob& job = scenario.trace.jobs[index];
  const JobNeeds& needs = scenario.trace.profiles[job.profile].needs;
  const auto partition = scenario.recorded_partition[job.profile];
  const std::uint64_t memory =
      memory_asked(needs, job.cpus,
                   partition ? scenario.machine.partitions[*partition].limits : PartitionLimits{});
  const double nodes = std::max(needs.min_nodes, 1U);
  return {nodes, needs.exclusive || needs.all_memory ? 1.0 : 0.0, job.cpus / nodes,
          static_cast<double>(memory) / nodes, gpus_asked(needs) / nodes};
}

/// shape_of() counts the GPUs, so only their type is compared here.
bool asks_for(const JobProfile& profile, const GresRequest& wanted) {
  const bool is_gpu = wanted.gres.name == kGpu;
  if (is_gpu && wanted.gres.type.empty()) return true;
  return std::ranges::any_of(profile.needs.gres, [&](const GresRequest& own) {
    return own.gres.name == wanted.gres.name && own.gres.type == wanted.gres.type &&
           (is_gpu || (own.per == wanted.per && own.gres.count >= wanted.gres.count));
  });
}

}  // namespace

std::vector<LoggedEvent> logged_events(const Scenario& scenario) {
  using enum LoggedEvent::Kind;
  std::vector<LoggedEvent> events;
  for (JobIndex index = 0; index < scenario.trace.jobs.size(); ++index) {
    const TraceJob& job = scenario.trace.jobs[index];
    if (job.recorded_wait < 0) continue;
    const double began = job.submit + job.recorded_wait;
    const auto partition = scenario.recorded_partition[job.profile];
    const double run = partition ? scenario.run_time(index, *partition) : job.run;
    events.insert(events.end(),
                  {{job.submit, submit, index}, {began, start, index}, {began + run, end, index}});
  }
  std::ranges::sort(events);
  return events;
}

bool is_no_smaller(const Scenario& scenario, JobIndex one, JobIndex other) {
  const Trace& trace = scenario.trace;
  const JobProfile& large = trace.profiles[trace.jobs[one].profile];
  const JobProfile& small = trace.profiles[trace.jobs[other].profile];
  return large.reservation == small.reservation &&
         (small.needs.features.empty() || small.needs.features == large.needs.features) &&
         std::ranges::all_of(small.needs.gres,
                             [&](const GresRequest& asked) { return asks_for(large, asked); }) &&
         std::ranges::equal(shape_of(scenario, one), shape_of(scenario, other),
                            std::greater_equal{});
}

}  // namespace shunt::sim
