#pragma once

#include <map>
#include <span>
#include <unordered_set>
#include <vector>

#include "plugin/callbacks/job_changes.hpp"
#include "plugin/controller.hpp"
#include "shunt/router.hpp"

namespace shunt::plugin {

/// Picks pending jobs to move, at a bounded rate, among those still where Shunt put them:
/// - a job that no longer fits any partition it was given, as after `scontrol update`;
/// - a job whose partitions have all been out of service for a while;
/// - for a policy such as `reverse`, a job that nobody has changed, to a partition that ran dry.
class Mover {
 public:
  struct Input {
    const Config& config;
    Router& router;  ///< Has just observed `jobs`.
    std::span<const QueuedJob> jobs;
    const std::string& default_partition;
    const JobChanges& changes;
    Seconds now;
  };

  /// Once after each poll.
  std::vector<JobMove> plan(const Input& input);
  /// Slurm has refused to move the job, so it is left alone for a while.
  void note_refusal(JobId id) { refused_.insert(id); }

 private:
  std::size_t refill(std::uint32_t per_minute, Seconds now);
  /// Returns the partitions that are no longer expected back soon.
  PartitionSet count_outages(const Router& router);

  double allowance_ = 0;
  std::optional<Seconds> refilled_;
  std::unordered_set<JobId> refused_;
  Seconds refusals_cleared_{};
  std::map<std::string, std::uint64_t> polls_out_of_service_;
};

}  // namespace shunt::plugin
