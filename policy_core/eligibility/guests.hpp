#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "policy_core/eligibility/submitter.hpp"
#include "shunt/job.hpp"

// What a job must accept to run somewhere else than at home: preemption, or another GPU model.
namespace shunt {

/// In a job's comment, it opens the partitions that have `opt_in`.
inline constexpr std::string_view kOptIn = "shunt:preemptible";

inline bool opts_in(const JobRequest& job) {
  return job.comment.find(kOptIn) != std::string_view::npos;
}

/// Whether one of the shell patterns matches the job's name.
bool name_matches(const JobRequest& job, const std::vector<std::string>& patterns);

/// Why the job must not risk this kind of preemption, as a clause; empty if it may.
std::string_view reason_to_shun(Preemption preemption, const JobRequest& job);

/// The type of GPU that the job asks for; empty if it names none.
std::string_view gpu_type_of(const JobNeeds& needs);

/// Whether a GPU type is a MIG slice, such as 1g.10gb or a100_3g.20gb.
bool is_gpu_slice(std::string_view type);

/// Whether a QOS or an association limits this type of GPU. Slurm applies such a limit only to a
/// request that names the type.
bool limits_gpu_type(const Standing& standing, std::string_view type);

}  // namespace shunt
