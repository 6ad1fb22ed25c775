#include "sim_harness/engine/scenario.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "policy_core/eligibility/eligibility.hpp"
#include "policy_core/routing/capacity.hpp"
#include "policy_core/support/duration.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::sim {
namespace {

Cluster machine_of(const Config& config) {
  Cluster machine = config.cluster;
  std::vector<bool> routed_to(machine.groups.size());
  for (const Partition& partition : machine.partitions) {
    if (cpus_of(machine, partition) == 0) {
      throw InputError(
          config.file, 0,
          fmt::format("partition {} needs 'cpus' for a replay; `shunt init` writes them",
                      in_quotes(partition.name)));
    }
    for (const std::size_t group : partition.groups) routed_to[group] = true;
  }
  for (const Partition& other : std::exchange(machine.other_partitions, {})) {
    const bool shares = std::ranges::any_of(other.groups, [&](auto g) { return routed_to[g]; });
    if (shares && machine.partitions.size() < kMaxPartitions) machine.partitions.push_back(other);
  }
  return machine;
}

/// Returns whether the log is of this cluster, which it is if it names one of its partitions.
bool match_recorded_partitions(Scenario& scenario, const Config& config) {
  const std::vector<Partition>& partitions = scenario.machine.partitions;
  bool any = false;
  for (const JobProfile& profile : scenario.trace.profiles) {
    const auto match = std::ranges::find(partitions, profile.partition, &Partition::name);
    auto& recorded = scenario.recorded_partition.emplace_back();
    if (match != partitions.end()) recorded = match - partitions.begin();
    any = any || recorded ||
          std::ranges::count(config.cluster.other_partitions, profile.partition, &Partition::name) >
              0;
  }
  if (scenario.trace.names_partitions && !any) {
    scenario.trace.notes.emplace_back(
        "the log names none of the configured partitions, so every job is routed");
  }
  return scenario.trace.names_partitions && any;
}

/// The limit of its partition is what Slurm gives a job that states none.
std::optional<double> partition_limit(const Scenario& scenario, const TraceJob& job) {
  const auto recorded = scenario.recorded_partition[job.profile];
  if (!recorded) return std::nullopt;
  const Partition& partition = scenario.machine.partitions[*recorded];
  if (partition.max_time == kUnlimited) return std::nullopt;
  return partition.max_time.count() * std::min(1.0, partition.speed);
}

void apply_limits(Scenario& scenario, const Config& config) {
  Trace& trace = scenario.trace;
  std::size_t without = 0;
  double longest = 0;
  for (TraceJob& job : trace.jobs) {
    if (job.limit <= 0) job.limit = partition_limit(scenario, job).value_or(0);
    if (job.limit > 0) continue;
    ++without;
    longest = std::max(longest, job.run);
  }
  const Seconds fallback =
      config.default_time_limit.value_or(std::chrono::ceil<std::chrono::hours>(Seconds{longest}));
  std::size_t cut = 0;
  for (TraceJob& job : trace.jobs) {
    if (job.limit <= 0) job.limit = fallback.count();
    cut += job.run > job.limit ? 1 : 0;
    job.run = std::min(job.run, job.limit);
  }
  if (without > 0) {
    trace.notes.push_back(fmt::format(
        "{} jobs have no time limit and get {} ({})", without, format_duration(fallback),
        config.default_time_limit ? "default_time_limit"
                                  : "their longest run, rounded up; see default_time_limit"));
  }
  if (cut > 0)
    trace.notes.push_back(fmt::format("{} jobs ran past their limit and are cut to it", cut));
}

void drop_unplaceable(Scenario& scenario, const Config& config, bool log_of_this_cluster) {
  Trace& trace = scenario.trace;
  const Eligibility eligibility(config.cluster);
  std::uint32_t widest = 0;
  for (const Partition& partition : config.cluster.partitions) {
    widest = std::max(widest, cpus_of(config.cluster, partition));
  }
  const auto obstacle = [&](JobIndex index) -> std::string_view {
    const TraceJob& job = trace.jobs[index];
    const auto recorded = scenario.recorded_partition[job.profile];
    if (recorded) {
      // It ran there, so it can stay there whatever the Router thinks of it.
      const Partition& partition = scenario.machine.partitions[*recorded];
      if (job.cpus <= cpus_of(scenario.machine, partition)) return {};
      if (*recorded >= scenario.routed_partitions) return "too_wide";
    } else if (log_of_this_cluster && !trace.profiles[job.profile].partition.empty()) {
      return "other_partition";
    }
    if (job.cpus > widest) return "too_wide";
    return eligibility.eligible(scenario.request(index)).empty() ? "no_eligible_partition" : "";
  };
  std::size_t kept = 0;
  for (JobIndex index = 0; index < trace.jobs.size(); ++index) {
    if (const std::string_view reason = obstacle(index); !reason.empty()) {
      trace.skip(reason, [&] { return "job " + trace.job_label(trace.jobs[index]); });
    } else {
      trace.jobs[kept++] = trace.jobs[index];
    }
  }
  trace.jobs.resize(kept);
}

/// Stable, and with far less extra memory than std::stable_sort would take for whole jobs.
void sort_by_submit(std::vector<TraceJob>& jobs) {
  if (std::ranges::is_sorted(jobs, {}, &TraceJob::submit)) return;
  std::vector<std::pair<double, JobIndex>> order;
  order.reserve(jobs.size());
  for (JobIndex index = 0; index < jobs.size(); ++index)
    order.emplace_back(jobs[index].submit, index);
  std::ranges::sort(order);
  for (JobIndex first = 0; first < jobs.size(); ++first) {
    JobIndex place = first;
    while (order[place].second != first) {
      std::swap(jobs[place], jobs[order[place].second]);
      place = std::exchange(order[place].second, place);
    }
    order[place].second = place;
  }
}

void set_load(Scenario& scenario, std::optional<double> load) {
  Trace& trace = scenario.trace;
  double work = 0;
  for (const TraceJob& job : trace.jobs) work += job.run * job.cpus;
  const double capacity = Capacities(scenario.machine).total_rate();
  const double first = trace.jobs.front().submit;
  const double span = trace.jobs.back().submit - first;
  if (span > 0) scenario.load = work / (capacity * span);
  if (!load) return;
  if (span == 0) throw InputError(trace.name, 0, "--load needs jobs with different submit times");
  scenario.load = *load;
  scenario.time_scale = work / (capacity * *load) / span;
  for (TraceJob& job : trace.jobs) job.submit = (job.submit - first) * scenario.time_scale;
  trace.epoch.reset();
}

}  // namespace

Scenario prepare_scenario(Trace trace, const Config& config, std::optional<double> load) {
  Scenario scenario{std::move(trace), machine_of(config), config.cluster.partitions.size()};
  const bool log_of_this_cluster = match_recorded_partitions(scenario, config);
  apply_limits(scenario, config);
  drop_unplaceable(scenario, config, log_of_this_cluster);
  if (scenario.trace.jobs.empty()) {
    std::string cause = fmt::format("no job to replay in {} rows", scenario.trace.rows_read);
    for (const auto& [reason, rows] : scenario.trace.skipped) {
      cause += fmt::format("; {} {} (first: {})", rows.count, reason, printable(rows.first));
    }
    throw InputError(scenario.trace.name, 0, cause);
  }
  sort_by_submit(scenario.trace.jobs);
  set_load(scenario, load);
  return scenario;
}

}  // namespace shunt::sim
