#pragma once

#include "plugin/controller.hpp"
#include "policy_core/status/job_note.hpp"

namespace shunt::plugin {

/// Whether the job is where Shunt put it, and nobody has named other partitions for it since.
bool is_routed(const QueuedJob& job, const std::optional<JobNote>& note);

/// The job as the Router is to see it, with the request that its user made. The report points into
/// `job`, and lacks the user. `nudges` says whether jobs that Shunt has left alone may get one.
JobReport report_on(const QueuedJob& job, const Cluster& cluster, bool nudges);

}  // namespace shunt::plugin
