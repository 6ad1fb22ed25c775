#pragma once

#include <slurm/slurm.h>

#include <memory>
#include <optional>

#include "policy_core/eligibility/job_owner.hpp"
#include "shunt/job.hpp"

namespace shunt::plugin {

/// Of every submission that the controller sees, routed or not.
SubmitTally& submit_tally();
/// Adds a submission to the tally. Runs inside the controller's locks.
void tally_submission(const job_desc_msg_t& job);

/// A submission in Shunt's terms. Made inside the controller's locks.
class TranslatedJob {
 public:
  /// The job and the directory, which is null without polls, must outlive it. `now` is Unix time.
  TranslatedJob(const job_desc_msg_t& job, const Directory* directory, Seconds now);
  TranslatedJob(const TranslatedJob&) = delete;
  TranslatedJob& operator=(const TranslatedJob&) = delete;
  ~TranslatedJob() = default;

  /// It points into this object and the job; its `user` and `asked` are left empty.
  const JobRequest& request() const { return request_; }

 private:
  JobNeeds needs_;
  std::optional<JobOwner> owner_;
  JobRequest request_;
};

/// What Shunt has changed in a job's request, of what Slurm's record does not tell.
struct Amendments {
  std::string_view given_qos;
  std::string_view dropped_gpu_type;
};

/// What a pending job in a poll needs, so that the observer can tell where it could be moved.
std::shared_ptr<const JobNeeds> translate_needs(const slurm_job_info_t& job,
                                                std::shared_ptr<const Directory> directory,
                                                Seconds now = {}, Amendments amended = {});

}  // namespace shunt::plugin
