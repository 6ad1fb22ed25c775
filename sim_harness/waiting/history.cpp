#include "sim_harness/waiting/history.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "policy_core/eligibility/job_amounts.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/replay/logged_homes.hpp"

namespace shunt::waiting {
namespace {

/// Stands for memory that is not known or not scheduled. A million such nodes still add up.
constexpr std::uint64_t kAmpleMemory = std::uint64_t{1} << 40U;

/// Lists the other partitions too. All get speed 1, because the logged times are the real ones.
Config with_every_partition(Config config) {
  Cluster& cluster = config.cluster;
  for (Partition& other : std::exchange(cluster.other_partitions, {})) {
    if (cluster.partitions.size() < kMaxPartitions) cluster.partitions.push_back(std::move(other));
  }
  for (Partition& partition : cluster.partitions) partition.speed = 1;
  return config;
}

double last_instant(const sim::Trace& trace) {
  double last = -HUGE_VAL;
  const auto see = [&](const sim::TraceJob& job) {
    last = std::max(last, job.submit + std::max(job.recorded_wait, 0.0F) + job.run);
  };
  std::ranges::for_each(trace.jobs, see);
  for (const sim::UnfinishedJob& unfinished : trace.unfinished) {
    if (!unfinished.was_eligible) continue;
    see(unfinished.job);
    last = std::max(last, unfinished.cancelled.value_or(last));
  }
  return last;
}

PartitionSet partitions_with_known_nodes(const Cluster& cluster) {
  PartitionSet known;
  for (PartitionIndex p = 0; p < cluster.partitions.size(); ++p) {
    const auto is_pool = [&](std::size_t group) {
      return cluster.groups[group].nodes == 0 && cluster.groups[group].cpus > 0;
    };
    const Partition& partition = cluster.partitions[p];
    if (cpus_of(cluster, partition) > 0 && std::ranges::none_of(partition.groups, is_pool)) {
      known.insert(p);
    }
  }
  return known;
}

bool names_gpus(const sim::JobProfile& profile) { return gpus_asked(profile.needs) > 0; }

}  // namespace

History::History(sim::Trace trace, const Config& config)
    : model_(scheduler_model(config)),
      scenario_(gather(std::move(trace), with_every_partition(config))),
      owners_(scenario_.trace, model_),
      needs_(scenario_, model_, partitions_with_known_nodes(scenario_.machine)) {
  for (const NodeGroup& group : cluster().groups) {
    sim::NodeAmounts node = sim::node_of(group, model_.tracks_memory);
    if (group.nodes == 0) node = {.cpus = group.cpus, .memory_mb = kAmpleMemory};
    node.memory_mb = std::min(node.memory_mb, kAmpleMemory);
    nodes_.push_back(node);
  }
  sort_into_classes();
  list_events();
}

sim::Scenario History::gather(sim::Trace trace, const Config& config) {
  const double last = last_instant(trace);
  std::ranges::copy(std::exchange(trace.unreplayable, {}), std::back_inserter(trace.jobs));
  rows_.resize(trace.jobs.size());
  for (const sim::UnfinishedJob& unfinished : std::exchange(trace.unfinished, {})) {
    if (!unfinished.was_eligible) continue;
    sim::TraceJob& job = trace.jobs.emplace_back(unfinished.job);
    if (job.recorded_wait >= 0) {
      job.run = last - job.submit - job.recorded_wait;
      rows_.emplace_back();
    } else {
      const double left = unfinished.cancelled.value_or(last);
      job.recorded_wait = static_cast<float>(std::max(0.0, left - job.submit));
      rows_.push_back(
          {unfinished.cancelled ? Fate::cancelled : Fate::still_waiting, unfinished.tasks});
    }
  }
  for (sim::TraceJob& job : trace.jobs) job.cpus = std::max(job.cpus, 1U);
  sim::Scenario scenario{std::move(trace), config.cluster, config.cluster.partitions.size()};
  for (const Partition& partition : scenario.machine.partitions) {
    scenario.sizes.push_back({cpus_of(scenario.machine, partition)});
  }
  keep_placeable(scenario, sim::find_homes(scenario, config));
  const auto is_placed = [&](const sim::TraceJob& job) {
    return scenario.recorded_partition[job.profile].has_value();
  };
  knows_homes_ = scenario.machine.partitions.size() == 1 ||
                 std::ranges::all_of(scenario.trace.jobs, is_placed);
  if (!knows_homes_) {
    notes_.emplace_back(
        "The log does not say in which of these partitions jobs ran. So room in any of them counts "
        "as room in the job's own partition, and the log cannot show room elsewhere.");
  }
  return scenario;
}

/// Drops the jobs whose wait or partition is unknown, and sorts the others oldest first.
void History::keep_placeable(sim::Scenario& scenario, bool of_this_cluster) {
  const std::vector<sim::TraceJob> all = std::exchange(scenario.trace.jobs, {});
  std::vector<JobIndex> kept;
  std::size_t untimed = 0;
  std::string_view unknown;
  for (JobIndex index = 0; index < all.size(); ++index) {
    const std::uint32_t profile = all[index].profile;
    if (all[index].recorded_wait < 0) {
      ++untimed;
    } else if (of_this_cluster && !scenario.recorded_partition[profile]) {
      unknown = scenario.trace.profiles[profile].partition;
    } else {
      kept.push_back(index);
    }
  }
  if (untimed > 0) {
    notes_.push_back(
        fmt::format("{} jobs are left out: the log does not give their wait.", untimed));
  }
  if (kept.size() + untimed < all.size()) {
    notes_.push_back(
        fmt::format("{} jobs are left out: they were in partitions that the configuration does not "
                    "describe, such as {}.",
                    all.size() - kept.size() - untimed, in_quotes(unknown)));
  }
  std::ranges::stable_sort(kept, {}, [&](JobIndex index) { return all[index].submit; });
  const std::vector<Row> rows = std::exchange(rows_, {});
  scenario.trace.jobs.reserve(kept.size());
  for (const JobIndex index : kept) {
    scenario.trace.jobs.push_back(all[index]);
    rows_.push_back(rows[index]);
  }
}

PartitionIndex History::ran_in(JobIndex index) const {
  return scenario_.recorded_partition[job(index).profile].value_or(class_of(index).home);
}

void History::sort_into_classes() {
  const sim::Trace& trace = scenario_.trace;
  const bool log_shows_gpus = std::ranges::any_of(trace.profiles, names_gpus);
  std::map<std::tuple<std::uint32_t, std::uint32_t, std::uint32_t, PartitionSet>, std::uint32_t>
      positions;
  class_of_job_.reserve(trace.jobs.size());
  for (JobIndex index = 0; index < trace.jobs.size(); ++index) {
    const sim::TraceJob& logged = job(index);
    PartitionSet long_enough;
    for (PartitionIndex p = 0; p < cluster().partitions.size(); ++p) {
      const double limit = logged.limit > 0 ? logged.limit : logged.run;
      if (limit <= cluster().partitions[p].max_time.count()) long_enough.insert(p);
    }
    const auto [entry, is_new] = positions.try_emplace(
        {logged.profile, logged.cpus, logged.user, long_enough}, classes_.size());
    if (is_new) classes_.push_back(describe(index, long_enough, log_shows_gpus));
    class_of_job_.push_back(entry->second);
  }
  if (std::ranges::any_of(classes_, &AlikeJobs::hides_gpus)) {
    notes_.emplace_back(
        "The log does not show GPUs. So a GPU partition counts as having room for its own jobs "
        "whenever it had free CPUs, and for other jobs only when a whole node was idle. Slurm logs "
        "GPUs if AccountingStorageTRES names gres/gpu.");
  }
}

AlikeJobs History::describe(JobIndex index, PartitionSet long_enough, bool log_shows_gpus) {
  const sim::TraceJob& logged = job(index);
  const sim::JobProfile& profile = scenario_.trace.profiles[logged.profile];
  AlikeJobs jobs{.user = logged.user, .owner = owners_.of(index)};
  if (const auto ran = scenario_.recorded_partition[logged.profile]) {
    const sim::Naming& naming = scenario_.naming[logged.profile];
    jobs.home = naming.home;
    jobs.listed = naming.asked | PartitionSet{naming.home, *ran};
  } else {
    for (PartitionIndex p = 0; p < cluster().partitions.size(); ++p) jobs.listed.insert(p);
  }
  jobs.need = needs_.of(index, jobs.home);
  jobs.need.unit.memory_mb = std::min(jobs.need.unit.memory_mb, kAmpleMemory);
  const std::vector<std::size_t>& groups = cluster().partitions[jobs.home].groups;
  const auto has_gpus = [&](std::size_t group) { return nodes_[group].gpus > 0; };
  jobs.hides_gpus = !log_shows_gpus && !groups.empty() && std::ranges::all_of(groups, has_gpus);
  jobs.uses_gpus = jobs.hides_gpus || names_gpus(profile);
  if (!profile.reservation.empty()) return jobs;
  for (const PartitionIndex other : long_enough - jobs.listed) {
    if (could_hold(jobs, other)) jobs.others.insert(other);
  }
  return jobs;
}

sim::Need History::need_as_guest(const AlikeJobs& jobs, PartitionIndex partition) const {
  sim::Need need = jobs.need;
  if (jobs.uses_gpus) need.groups = nullptr;
  if (!jobs.hides_gpus) return need;
  if (!need.unit_per_node) {
    need.unit = {.cpus = need.cpus, .memory_mb = need.unit.memory_mb * need.units};
    need.units = 1;
    need.unit_per_node = true;
  }
  for (const std::size_t group : cluster().partitions[partition].groups) {
    need.unit.gpus = std::max(need.unit.gpus, nodes_[group].gpus);
  }
  return need;
}

bool History::could_hold(const AlikeJobs& jobs, PartitionIndex partition) const {
  const sim::Need need = need_as_guest(jobs, partition);
  std::uint64_t units = 0;
  for (const std::size_t group : cluster().partitions[partition].groups) {
    if (!suits(jobs, group)) continue;
    units += std::uint64_t{need.units_in(nodes_[group], nodes_[group], group)} *
             std::max(cluster().groups[group].nodes, 1U);
  }
  return units >= need.units;
}

void History::list_events() {
  using enum Event::Kind;
  for (JobIndex index = 0; index < rows_.size(); ++index) {
    const sim::TraceJob& logged = job(index);
    const double start = logged.submit + logged.recorded_wait;
    if (start > logged.submit) {
      events_.push_back({logged.submit, joins_queue, index});
      events_.push_back({start, leaves_queue, index});
    }
    if (start + logged.run > start) {
      events_.push_back({start, starts, index});
      events_.push_back({start + logged.run, ends, index});
    }
  }
  std::ranges::sort(events_);
}

}  // namespace shunt::waiting
