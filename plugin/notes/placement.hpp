#pragma once

#include <slurm/slurm.h>

#include "plugin/controller.hpp"
#include "policy_core/status/job_note.hpp"

// Between Slurm's lists of names and the Router's partitions.
namespace shunt::plugin {

/// Slurm reorders a job's partitions.
bool same_names(std::string_view one, std::string_view other);
bool lists(std::string_view names, std::string_view name);

/// Null if the cluster does not have it.
const Partition* partition_named(const Cluster& cluster, std::string_view name);

/// Fills in `asked` and `asked_other`.
void set_asked(JobRequest& request, const Cluster& cluster, std::string_view names);

inline std::uint32_t stretched(std::uint32_t minutes, double stretch) {
  return minutes == INFINITE ? minutes : whole_minutes(std::chrono::minutes{minutes} * stretch);
}

/// Stretches the user's --time-min as far as the note's limit allows, and records that in the note.
std::uint32_t stretch_least_minutes(std::uint32_t asked, double stretch, JobNote& note);

/// A request for GRES, such as gres/gpu:a100:2, without this type of GPU.
std::string without_gpu_type(std::string_view request, std::string_view type);

void write_placement(const Placement& placement, job_desc_msg_t& request);

}  // namespace shunt::plugin
