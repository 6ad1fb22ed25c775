#pragma once

#include <slurm/slurm.h>

#include "shunt/cluster.hpp"
#include "shunt/job.hpp"

namespace shunt::plugin {

/// What a pending job waits for, by Slurm's reason and expected start. A reason that is not known
/// to pass by itself means that the job is stuck.
Pending pending_of(const slurm_job_info_t& record, const Cluster& cluster, Seconds now);

/// Whether Slurm says that the job's nodes are unavailable, and last looked before `time`.
bool missed_nodes_before(const slurm_job_info_t& record, Seconds time);

/// Whether backfill has put the job's start a year ahead. It does so for a job that it cannot
/// place, but also for one behind a job without a time limit, which it takes to end in a year.
bool is_planned_never(const slurm_job_info_t& record, Seconds now);

/// Whether the job waits or runs with a limit of about a year or more.
bool is_endless(const slurm_job_info_t& record);

}  // namespace shunt::plugin
