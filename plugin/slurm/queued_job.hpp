#pragma once

#include <slurm/slurm.h>

#include "plugin/controller.hpp"

namespace shunt::plugin {

QueuedJob to_queued_job(const slurm_job_info_t& record, const Cluster& cluster,
                        const std::shared_ptr<const Directory>& directory, Seconds now);

}  // namespace shunt::plugin
