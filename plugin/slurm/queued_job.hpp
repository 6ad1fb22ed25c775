#pragma once

#include <slurm/slurm.h>

#include "plugin/controller.hpp"

namespace shunt::plugin {

QueuedJob to_queued_job(const slurm_job_info_t& record);

}  // namespace shunt::plugin
