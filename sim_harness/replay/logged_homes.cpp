#include "sim_harness/replay/logged_homes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "policy_core/eligibility/partition_names.hpp"
#include "policy_core/status/job_note.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::sim {
namespace {

/// A log may have a name in other letter case, cut short with '+', or among those a job listed.
std::optional<PartitionIndex> find_logged(std::span<const Partition> partitions,
                                          std::string_view logged) {
  for (const std::string_view name : split(logged, ',')) {
    const auto exact = std::ranges::find(partitions, name, &Partition::name);
    if (exact != partitions.end()) return exact - partitions.begin();
    const std::string lower = lower_case(name);
    const auto resembles = [&](const Partition& partition) {
      if (!name.ends_with('+')) return lower_case(partition.name) == lower;
      return partition.name.size() > name.size() &&
             partition.name.starts_with(name.substr(0, name.size() - 1));
    };
    const auto first = std::ranges::find_if(partitions, resembles);
    if (first == partitions.end()) continue;
    const auto is_rival = [&](const Partition& p) { return resembles(p) && p.name != first->name; };
    if (std::ranges::none_of(partitions, is_rival)) return first - partitions.begin();
  }
  return std::nullopt;
}

bool match_recorded_partitions(Scenario& scenario, const Config& config) {
  Trace& trace = scenario.trace;
  bool names_any = false;
  bool matches_any = false;
  for (JobProfile& profile : trace.profiles) {
    auto recorded = find_logged(scenario.machine.partitions, profile.partition);
    if (recorded) {
      const std::string& name = scenario.machine.partitions[*recorded].name;
      recorded =
          find_partition(scenario.machine, name, profile.needs.qos + profile.needs.given_qos);
    }
    profile.needs.given_qos.clear();
    scenario.recorded_partition.push_back(recorded);
    names_any = names_any || !profile.partition.empty();
    matches_any = matches_any || recorded ||  //
                  find_logged(config.cluster.other_partitions, profile.partition);
  }
  if (trace.names_partitions && names_any && !matches_any) {
    trace.notes.emplace_back(
        "the log names none of the configured partitions, so every job is routed");
  }
  return trace.names_partitions && matches_any;
}

bool marks_a_default(const Cluster& cluster) {
  return std::ranges::any_of(cluster.partitions, &Partition::is_default) ||
         std::ranges::any_of(cluster.other_partitions, &Partition::is_default);
}

/// The partitions that the jobs count as having named, as in --partition.
std::string_view names_of(const Scenario& scenario, const JobProfile& profile, PartitionIndex ran,
                          bool knows_default) {
  const std::vector<Partition>& partitions = scenario.machine.partitions;
  if (profile.named == "auto" && !find_logged(partitions, "auto")) return {};
  if (profile.named) return *profile.named;
  if (profile.partition.find(',') != std::string::npos && knows_default) return profile.partition;
  const bool is_other = ran >= scenario.routed_partitions;
  if (partitions[ran].is_default || !(knows_default || is_other)) return {};
  return partitions[ran].name;
}

Naming naming_of(const Scenario& scenario, const JobProfile& profile, PartitionIndex ran,
                 bool knows_default, bool has_note) {
  const std::vector<Partition>& partitions = scenario.machine.partitions;
  Naming naming{.home = ran};
  // A partition may be listed several times, each with a QOS, but a user can only name it whole.
  ran = find_partition(scenario.machine, partitions[ran].name).value_or(ran);
  const std::string_view names = names_of(scenario, profile, ran, knows_default);
  PartitionSet named;
  for (const std::string_view name : split(names, ',')) {
    const auto found = find_logged(partitions, name);
    if (found) named.insert(*found);
    naming.asked_other = naming.asked_other || !found;
  }
  if (has_note && named.size() == 1) {
    naming.home = *named.begin();
  } else if (!names.empty() && !named.contains(ran)) {
    // The job ran in a partition that it did not name, so a script or an administrator moved it.
    // That would happen again.
    named = {ran};
    naming.asked_other = false;
  }
  for (const PartitionIndex partition : named) {
    if (partition < scenario.routed_partitions) naming.asked.insert(partition);
    naming.asked_other = naming.asked_other || partition >= scenario.routed_partitions;
  }
  if (names.empty() && ran >= scenario.routed_partitions && !partitions[ran].is_default) {
    naming.asked_other = true;
  }
  naming.home_cpus = scenario.sizes[naming.home].cpus;
  return naming;
}

void find_naming(Scenario& scenario, bool knows_default) {
  Trace& trace = scenario.trace;
  std::vector<bool> has_note(trace.profiles.size());
  if (trace.job_notes.size() > 1) {
    for (const TraceJob& job : trace.jobs)
      has_note[job.profile] = has_note[job.profile] || job.note != 0;
  }
  PartitionSet used;
  for (std::size_t profile = 0; profile < trace.profiles.size(); ++profile) {
    const auto ran = scenario.recorded_partition[profile];
    JobProfile& jobs = trace.profiles[profile];
    if (ran && !jobs.named) used.insert(*ran);
    if (ran && jobs.kind == JobKind::reserved) jobs.needs.unverifiable = "a reservation";
    scenario.naming.push_back(
        ran ? naming_of(scenario, jobs, *ran, knows_default, has_note[profile]) : Naming{});
  }
  if (!knows_default && trace.names_partitions && used.size() > 1) {
    trace.notes.emplace_back(
        "no partition is marked `default: true`, so the replay routes jobs as if they had named no "
        "partition; the plugin would leave alone the jobs that did name one");
  }
}

/// A log gives every job a QOS. As with partitions, only the default counts as not chosen.
void forget_default_qos(Scenario& scenario) {
  const std::vector<Partition>& partitions = scenario.machine.partitions;
  if (std::ranges::all_of(partitions, &std::string::empty, &Partition::qos)) return;
  const auto home = std::ranges::find_if(partitions, &Partition::is_default);
  const std::string usual = home != partitions.end() && !home->qos.empty() ? home->qos : "normal";
  for (JobProfile& profile : scenario.trace.profiles) {
    if (profile.needs.qos == usual) profile.needs.qos.clear();
  }
}

bool asks_for_gpus(const JobProfile& profile) {
  const auto is_gpu = [](const GresRequest& request) { return request.gres.name == "gpu"; };
  return profile.needs.gpus > 0 || std::ranges::any_of(profile.needs.gres, is_gpu);
}

bool is_for_gpus(const Cluster& cluster, const Partition& partition) {
  return partition.rules.gpu.value_or(std::ranges::all_of(partition.groups, [&](std::size_t at) {
    const NodeGroup& group = cluster.groups[at];
    return group.cpus == 0 || std::ranges::count(group.hardware.gres, "gpu", &Gres::name) > 0;
  }));
}

/// Slurm logs no GPUs unless AccountingStorageTRES names them.
void bind_unlogged_gpus(Scenario& scenario) {
  Trace& trace = scenario.trace;
  if (std::ranges::any_of(trace.profiles, asks_for_gpus)) return;
  PartitionSet for_gpus;
  for (PartitionIndex p = 0; p < scenario.routed_partitions; ++p) {
    const Partition& partition = scenario.machine.partitions[p];
    if (is_for_gpus(scenario.machine, partition)) for_gpus.insert(p);
  }
  std::optional<PartitionIndex> example;
  for (std::size_t profile = 0; profile < trace.profiles.size(); ++profile) {
    const auto ran = scenario.recorded_partition[profile];
    if (!ran || !for_gpus.contains(*ran)) continue;
    trace.profiles[profile].needs.unverifiable = "GPUs that the log does not show";
    example = ran;
  }
  if (!example) return;
  trace.notes.push_back(
      fmt::format("the log shows no GPUs, so jobs that ran in a GPU partition such as {} stay "
                  "there; Slurm logs GPUs in ReqTRES only if AccountingStorageTRES names gres/gpu",
                  in_quotes(scenario.machine.partitions[*example].name)));
}

/// Only the nodes where a job ran are known to have a resource that the configuration leaves out.
void bind_undescribed_gres(Scenario& scenario) {
  std::set<std::string_view> described{"gpu"};
  for (const NodeGroup& group : scenario.machine.groups) {
    for (const Gres& gres : group.hardware.gres) described.insert(gres.name);
  }
  for (std::size_t profile = 0; profile < scenario.trace.profiles.size(); ++profile) {
    JobNeeds& needs = scenario.trace.profiles[profile].needs;
    const auto dropped = std::erase_if(needs.gres, [&](const GresRequest& request) {
      return !described.contains(request.gres.name);
    });
    if (dropped > 0 && scenario.recorded_partition[profile]) {
      needs.unverifiable = "a GRES that the configuration does not describe";
    }
  }
}

/// A scenario's times hold at speed 1, and its limits are those that users asked for.
void restore_times(Scenario& scenario, bool knows_default) {
  Trace& trace = scenario.trace;
  const auto slowness = [&](PartitionIndex p) {
    return std::min(1.0, scenario.machine.partitions[p].speed);
  };
  for (TraceJob& job : trace.jobs) {
    const auto ran = scenario.recorded_partition[job.profile];
    if (!ran || (job.note == 0 && !knows_default)) continue;
    const Naming& naming = scenario.naming[job.profile];
    const auto note = job.note != 0 ? find_note(trace.job_notes[job.note]) : std::nullopt;
    const Seconds logged{job.limit};
    const Seconds asked = note ? asked_limit(*note, logged).value_or(logged) : logged;
    job.run *= slowness(*ran);
    job.limit = asked == logged
                    ? job.limit * slowness(*ran)
                    : asked.count() * (naming.asked.empty() ? 1 : slowness(naming.home));
  }
}

}  // namespace

bool find_homes(Scenario& scenario, const Config& config) {
  const bool log_of_this_cluster = match_recorded_partitions(scenario, config);
  const bool knows_default = marks_a_default(config.cluster);
  find_naming(scenario, knows_default);
  forget_default_qos(scenario);
  bind_undescribed_gres(scenario);
  if (log_of_this_cluster) {
    bind_unlogged_gpus(scenario);
    restore_times(scenario, knows_default);
  }
  return log_of_this_cluster;
}

}  // namespace shunt::sim
