#pragma once

#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/status/job_note.hpp"
#include "sim_harness/logs/job_record.hpp"
#include "sim_harness/logs/submit_line.hpp"
#include "sim_harness/logs/trace.hpp"

namespace shunt::sim {

/// The totals in one of a record's TRES columns, as far as they can be read.
TresTotals tres_of(const JobRecord& record, Field field);

/// Where the job ran and what it asked for, as far as the record and Shunt's note in it tell.
JobProfile profile_of(const JobRecord& record, const std::optional<JobNote>& note,
                      const SubmitLine& command, std::uint32_t cpus);

}  // namespace shunt::sim
