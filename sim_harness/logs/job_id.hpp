#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

// TraceJob::id holds a plain number as it is, an array task (12_3) or a component of a
// heterogeneous job (12+1) packed into one number, and any other id as a label: see Trace::labels.
namespace shunt::sim {

/// Nothing if the id needs a label.
std::optional<std::int64_t> pack_job_id(std::string_view text);

/// The number of the array that this is a task of, if it is one.
std::optional<std::int64_t> array_of(std::int64_t id);

/// How many tasks an id such as 12_[4-100] stands for; 1 for any other id.
std::uint32_t tasks_in(std::string_view id);

/// Whether this is one component of a heterogeneous job.
bool is_component(std::int64_t id);

/// Orders ids as Slurm hands them out. Labels come last, as the log first named them.
std::pair<std::int64_t, std::int64_t> job_id_order(std::int64_t id);

}  // namespace shunt::sim
