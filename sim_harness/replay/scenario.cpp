#include "sim_harness/replay/scenario.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "policy_core/config/scheduler_model.hpp"
#include "policy_core/eligibility/eligibility.hpp"
#include "policy_core/queueing/capacity.hpp"
#include "policy_core/support/duration.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/replay/logged_homes.hpp"
#include "sim_harness/replay/logged_owners.hpp"
#include "sim_harness/replay/unseen_needs.hpp"

namespace shunt::sim {
namespace {

std::uint16_t priority_tier_of(const Config& config, const Partition& partition) {
  const std::vector<ScheduledPartition>& listed = scheduler_model(config).partitions;
  const auto found = std::ranges::find(listed, partition.name, &ScheduledPartition::name);
  return found != listed.end() ? found->tier : 1;
}

/// Whether its jobs are preempted by those of every routed partition, and so delay none of them.
bool makes_way(const Config& config, const Partition& other) {
  return !other.is_default && other.terms.preemptible != Preemption::none &&
         std::ranges::all_of(config.cluster.partitions, [&](const Partition& routed) {
           return priority_tier_of(config, routed) > priority_tier_of(config, other);
         });
}

Cluster machine_of(const Config& config) {
  Cluster machine = config.cluster;
  std::vector<bool> contested(machine.groups.size());
  for (const Partition& partition : machine.partitions) {
    if (cpus_of(machine, partition) == 0) {
      throw InputError(
          config.file, 0,
          fmt::format("partition {} needs 'cpus' for a replay; `shunt init` writes them",
                      in_quotes(partition.name)));
    }
    for (const std::size_t group : partition.groups) contested[group] = true;
  }
  // A partition matters if it is the default, or competes for CPUs with one that matters.
  std::vector<Partition> others = std::exchange(machine.other_partitions, {});
  // Only the model of Slurm, which a file with `priority` gets, preempts them.
  if (!config.cluster.priority) {
    std::erase_if(others, [&](const Partition& other) { return makes_way(config, other); });
  }
  const auto competes = [&](const Partition& other) {
    if (other.is_default && cpus_of(machine, other) > 0) return true;
    return std::ranges::any_of(other.groups, [&](std::size_t group) { return contested[group]; });
  };
  while (machine.partitions.size() < kMaxPartitions) {
    const auto other = std::ranges::find_if(others, competes);
    if (other == others.end()) break;
    for (const std::size_t group : other->groups) contested[group] = true;
    machine.partitions.push_back(std::move(*other));
    others.erase(other);
  }
  return machine;
}

PartitionSize size_of(const Cluster& cluster, const Partition& partition) {
  PartitionSize size{cpus_of(cluster, partition)};
  if (!partition.limits.exclusive) return size;
  for (const std::size_t position : partition.groups) {
    const NodeGroup& group = cluster.groups[position];
    if (group.nodes == 0 || group.cpus < group.nodes) continue;
    const std::uint32_t node = group.cpus / group.nodes;
    size.whole_node = size.whole_node == 0 ? node : std::min(size.whole_node, node);
  }
  return size;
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
  if (cut > 0) {
    trace.notes.push_back(
        fmt::format("{} jobs ran past their time limit, and end at that limit in the replay", cut));
  }
}

/// Decides for each job whether it is routed, stays where it ran, or is left out.
class JobSifter {
 public:
  JobSifter(Scenario& scenario, const Config& config, bool log_of_this_cluster)
      : scenario_(scenario),
        trace_(scenario.trace),
        eligibility_(config.cluster),
        log_of_this_cluster_(log_of_this_cluster) {
    for (const PartitionSize& size : std::span(scenario.sizes).first(scenario.routed_partitions)) {
      widest_routed_ = std::max(widest_routed_, size.cpus);
    }
  }

  void drop_unplaceable() {
    std::size_t kept = 0;
    for (JobIndex index = 0; index < trace_.jobs.size(); ++index) {
      if (const std::string_view reason = obstacle(index); !reason.empty()) {
        trace_.skip(reason, [&] { return example(index, reason); });
      } else {
        trace_.jobs[kept++] = trace_.jobs[index];
      }
    }
    trace_.jobs.resize(kept);
    if (in_other_partitions_ > 0) {
      trace_.notes.push_back(
          fmt::format("{} jobs stay where they ran, in partitions that Shunt does not route to but "
                      "that share nodes with those that it does",
                      in_other_partitions_));
    }
    if (wider_than_recorded_ > 0) {
      trace_.notes.push_back(fmt::format(
          "{} jobs have more CPUs than the partition where they ran, so even the replay of today's "
          "settings sends them elsewhere; has the cluster changed since the log was made?",
          wider_than_recorded_));
    }
    if (not_routable_ > 0) {
      trace_.notes.push_back(
          fmt::format("{} jobs stay where they ran, as Shunt would not route them (first: {})",
                      not_routable_, first_not_routable_));
    }
  }

 private:
  /// The same jobs are kept whether or not they count as having named their partitions.
  JobRequest unnamed(JobIndex index) const {
    const TraceJob& job = trace_.jobs[index];
    return {job.cpus, Seconds{job.limit}, 1, trace_.users[job.user],
            &trace_.profiles[job.profile].needs};
  }

  std::string_view obstacle(JobIndex index) {
    const TraceJob& job = trace_.jobs[index];
    const auto recorded = scenario_.recorded_partition[job.profile];
    const bool can_stay = recorded && job.cpus <= scenario_.sizes[*recorded].cpus;
    if (recorded >= scenario_.routed_partitions) {
      in_other_partitions_ += can_stay && scenario_.naming[job.profile].asked_other ? 1 : 0;
      return can_stay ? "" : "too_wide";
    }
    if (!recorded && log_of_this_cluster_ && !trace_.profiles[job.profile].partition.empty()) {
      return "other_partition";
    }
    if (job.cpus > widest_routed_) return "too_wide";
    if (!eligibility_.eligible(unnamed(index)).empty()) {
      wider_than_recorded_ += recorded && !can_stay ? 1 : 0;
      return {};
    }
    if (!can_stay) return "no_eligible_partition";
    if (not_routable_++ == 0) first_not_routable_ = example(index, {});
    return {};
  }

  std::string example(JobIndex index, std::string_view reason) const {
    const TraceJob& job = trace_.jobs[index];
    const std::string label = "job " + trace_.job_label(job);
    if (reason == "too_wide") return fmt::format("{} with {} CPUs", label, job.cpus);
    if (reason == "other_partition") {
      return fmt::format("{} in {}", label, in_quotes(trace_.profiles[job.profile].partition));
    }
    const PartitionIndex partition = scenario_.recorded_partition[job.profile].value_or(0);
    return fmt::format("{}, not in {} because {}", label,
                       in_quotes(scenario_.machine.partitions[partition].name),
                       eligibility_.objection(unnamed(index), partition).value_or(""));
  }

  Scenario& scenario_;
  Trace& trace_;
  Eligibility eligibility_;
  bool log_of_this_cluster_;
  std::uint32_t widest_routed_ = 0;
  std::size_t in_other_partitions_ = 0;
  std::size_t wider_than_recorded_ = 0;
  std::size_t not_routable_ = 0;
  std::string first_not_routable_;
};

/// Stable, and with far less extra memory than std::stable_sort would take for whole jobs.
void sort_by_submit(std::vector<TraceJob>& jobs) {
  if (std::ranges::is_sorted(jobs, {}, &TraceJob::submit)) return;
  std::vector<std::pair<double, JobIndex>> order;
  order.reserve(jobs.size());
  for (JobIndex index = 0; index < jobs.size(); ++index) {
    order.emplace_back(jobs[index].submit, index);
  }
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
  for (const Partition& partition : scenario.machine.partitions) {
    scenario.sizes.push_back(size_of(scenario.machine, partition));
  }
  const bool log_of_this_cluster = find_homes(scenario, config);
  if (log_of_this_cluster) note_unseen_needs(config, scenario.trace);
  find_owners(scenario, config, log_of_this_cluster);
  apply_limits(scenario, config);
  JobSifter(scenario, config, log_of_this_cluster).drop_unplaceable();
  if (scenario.trace.jobs.empty()) {
    std::string cause = fmt::format("no job to replay in {} rows", scenario.trace.rows_read);
    for (const auto& [reason, rows] : scenario.trace.skipped) {
      cause += fmt::format("\n  {} {} (first: {})", rows.count, reason, printable(rows.first));
    }
    throw InputError(scenario.trace.name, 0, cause);
  }
  sort_by_submit(scenario.trace.jobs);
  set_load(scenario, load);
  return scenario;
}

}  // namespace shunt::sim
