#pragma once

#include <slurm/slurm.h>

#include "shunt/job.hpp"

namespace shunt::plugin {

/// The request as submitted. The result points to `needs`, and its `user` is left empty.
/// Runs inside the controller's locks.
JobRequest translate_job(const job_desc_msg_t& job, JobNeeds& needs);

/// What a pending job in a poll needs, so that the observer can tell where it could be moved.
JobNeeds translate_needs(const slurm_job_info_t& job);

}  // namespace shunt::plugin
