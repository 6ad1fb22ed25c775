#pragma once

#include "plugin/controller.hpp"
#include "shunt/config.hpp"

namespace shunt::plugin {

/// The job as the Router is to see it, with the request that its user made. The report points into
/// `job`, and lacks the user.
JobReport report_on(const QueuedJob& job, const Cluster& cluster, const Config& config);

}  // namespace shunt::plugin
