#include "plugin/slurm/pending_reason.hpp"

#include <dlfcn.h>

#include <algorithm>

#include "plugin/notes/placement.hpp"
#include "plugin/translation/slurm_string.hpp"

namespace shunt::plugin {
namespace {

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

/// Whether it is a limit on each job or a budget, under which no room comes back as other jobs end.
/// Any other reason may pass, as those of later releases do: busy MPI ports, say. A job that waits
/// for one is given its home if it lacks that, and loses nothing.
bool is_lasting_limit(std::string_view name) {
  const auto has = [&](std::string_view part) { return name.find(part) != std::string_view::npos; };
  if (name.empty() || name == "Constraints") return true;
  if (!name.starts_with("QOS") && !name.starts_with("Assoc")) return false;
  if (has("Grp")) return !has("RunMinutes") && (has("Minutes") || has("Wall"));
  return !(has("PerUser") || has("PerAccount") || has("RunMinutes") || has("MaxJobs") ||
           has("MaxSubmit"));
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

bool is_planned_never(const slurm_job_info_t& record, Seconds now) {
  const bool has_its_turn =
      record.state_reason == WAIT_RESOURCES || record.state_reason == WAIT_NO_REASON ||
      record.state_reason == WAIT_PRIORITY || record.state_reason == FAIL_DEFER;
  return has_its_turn && record.priority != 0 &&
         Seconds{static_cast<double>(record.start_time)} > now + kNever;
}

bool is_endless(const slurm_job_info_t& record) {
  return (record.job_state & JOB_STATE_BASE) <= JOB_SUSPENDED && record.time_limit != NO_VAL &&
         std::chrono::minutes{record.time_limit} >= kNever;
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
      return is_planned_never(record, now) ? Pending::stuck : Pending::turn;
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
    case WAIT_PART_NODE_LIMIT:
    case WAIT_PART_TIME_LIMIT:
    case WAIT_PART_DOWN:
    case WAIT_PART_INACTIVE:
    case WAIT_PART_CONFIG:
    case WAIT_PN_MEM_LIMIT:
    case WAIT_NODE_NOT_AVAIL:
    case WAIT_RESERVATION:
    case WAIT_ACCOUNT:
    case WAIT_QOS:
    case FAIL_DOWN_PARTITION:
    case FAIL_DOWN_NODE:
    case FAIL_ACCOUNT:
    case FAIL_QOS:
      return Pending::stuck;
    default:
      return is_lasting_limit(reason_name(record.state_reason)) ? Pending::stuck : Pending::limit;
  }
}

}  // namespace shunt::plugin
