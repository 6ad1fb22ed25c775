#pragma once

#include "plugin/controller.hpp"
#include "policy_core/status/job_note.hpp"

// What must go with an edit to a routed job, so that it has the effect that it would have had
// without Shunt.
namespace shunt::plugin {

/// For a job that is moved to `names`: takes back the limits and the QOS that the note records.
Placement correct_move(const Cluster& cluster, const JobNote& note, std::string_view names);

/// For a pending job whose owner asks for a limit of `minutes`.
Placement correct_limit(const Cluster& cluster, const JobNote& note, std::uint32_t minutes);

/// The note without those of Shunt's changes that the job no longer has.
JobNote still_in_force(JobNote note, const QueuedJob& job);

}  // namespace shunt::plugin
