#include "plugin/slurm/pending_reason.hpp"

#include <dlfcn.h>

#include <algorithm>

#include "plugin/callbacks/placement.hpp"
#include "plugin/translation/slurm_string.hpp"

namespace shunt::plugin {
namespace {

/// Backfill puts a job that it cannot place a year ahead.
constexpr Seconds kNever = std::chrono::days{360};

/// There are some two hundred reasons for limits, and more with each release, but their names are
/// regular. Slurm has renamed the function that tells them.
std::string_view reason_name(std::uint32_t reason) {
  using Namer = const char* (*)(std::uint32_t);
  static const auto namer = [] {
    void* const newer = dlsym(RTLD_DEFAULT, "slurm_job_state_reason_string");
    return reinterpret_cast<Namer>(
        newer != nullptr ? newer : dlsym(RTLD_DEFAULT, "slurm_job_reason_string"));
  }();
  return namer != nullptr ? text_of(namer(reason)) : "";
}

/// Whether room under the limit comes back as other jobs end, unlike that under a limit on each job
/// or under a budget.
bool is_usage_limit(std::string_view name) {
  const auto has = [&](std::string_view part) { return name.find(part) != std::string_view::npos; };
  if (has("Grp")) return has("RunMinutes") || !(has("Minutes") || has("Wall"));
  return has("PerUser") || has("PerAccount") || has("RunMinutes") || has("MaxJobs") ||
         has("MaxSubmit");
}

bool lists_missing_nodes(const slurm_job_info_t& record, const Cluster& cluster) {
  const auto is_missing = [&](std::size_t group) { return cluster.groups[group].cpus == 0; };
  return std::ranges::any_of(cluster.partitions, [&](const Partition& partition) {
    return std::ranges::any_of(partition.groups, is_missing) &&
           lists(text_of(record.partition), partition.name);
  });
}

}  // namespace

bool missed_nodes_before(const slurm_job_info_t& record, Seconds time) {
  return record.state_reason == WAIT_NODE_NOT_AVAIL && record.priority != 0 &&
         Seconds{static_cast<double>(record.last_sched_eval)} < time;
}

Pending pending_of(const slurm_job_info_t& record, const Cluster& cluster, Seconds now) {
  // Slurm holds such a job itself, and lets it go at any update.
  if (record.state_reason == FAIL_BAD_CONSTRAINTS) return Pending::stuck;
  if (record.priority == 0) return Pending::held;
  switch (record.state_reason) {
    case WAIT_RESOURCES:
      // Its text blames nodes that are down, but also those that another partition waits for.
      if (record.state_desc != nullptr && record.start_time == 0 &&
          lists_missing_nodes(record, cluster)) {
        return Pending::stuck;
      }
      [[fallthrough]];
    case WAIT_NO_REASON:
    case WAIT_PRIORITY:
    case FAIL_DEFER:
      return Seconds{static_cast<double>(record.start_time)} > now + kNever ? Pending::stuck
                                                                            : Pending::turn;
    case WAIT_DEPENDENCY:
    case WAIT_DEP_INVALID:
    case WAIT_HELD:
    case WAIT_HELD_USER:
    case WAIT_TIME:
    case WAIT_CLEANING:
    case WAIT_PROLOG:
    case WAIT_ARRAY_TASK_LIMIT:
    case WAIT_LICENSES:
    case WAIT_BURST_BUFFER_RESOURCE:
    case WAIT_BURST_BUFFER_STAGING:
    case WAIT_FED_JOB_LOCK:
      return Pending::held;
    case WAIT_ASSOC_JOB_LIMIT:
    case WAIT_ASSOC_RESOURCE_LIMIT:
    case WAIT_QOS_JOB_LIMIT:
    case WAIT_QOS_RESOURCE_LIMIT:
    case WAIT_ACCOUNT_POLICY:
      return Pending::limit;
    default:
      return is_usage_limit(reason_name(record.state_reason)) ? Pending::limit : Pending::stuck;
  }
}

}  // namespace shunt::plugin
