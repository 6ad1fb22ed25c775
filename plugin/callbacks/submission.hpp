#pragma once

#include <slurm/slurm.h>

#include "plugin/callbacks/routed_jobs.hpp"
#include "plugin/translation/job_translation.hpp"
#include "shunt/config.hpp"
#include "shunt/decision.hpp"

namespace shunt::plugin {

/// One call of job_submit: the request as its user made it, and what a decision does to it.
class Submission {
 public:
  /// All that it is given must outlive it. `directory` is null without polls.
  Submission(job_desc_msg_t& job, const Cluster& cluster, const Directory* directory, Seconds now);

  /// Valid until apply().
  const JobRequest& request() const { return request_; }

  /// Returns an empty one unless the job is routed. If it throws, the job is no worse off.
  RoutedJob apply(const Config& config, const Decision& decision, char** message);

 private:
  job_desc_msg_t& job_;
  const Cluster& cluster_;
  std::string home_;
  /// An earlier plugin has given the job its home's QOS, which is then no choice of the user's.
  bool qos_from_home_;
  job_desc_msg_t as_asked_;
  TranslatedJob translated_;
  std::string user_;
  JobRequest request_;
};

}  // namespace shunt::plugin
