#include "policy_core/eligibility/eligibility.hpp"

#include <algorithm>
#include <utility>

namespace shunt {
namespace {

const char* first_objection(const JobRequest& job, const Partition& partition, std::uint32_t cpus) {
  if (!partition.up) return "it is not up";
  if (job.cpus > cpus) return "it has too few CPUs";
  if (job.time_limit && *job.time_limit / std::min(1.0, partition.speed) > partition.max_time) {
    return "the time limit exceeds its MaxTime";
  }
  return nullptr;
}

}  // namespace

Eligibility::Eligibility(Cluster cluster) : cluster_(std::move(cluster)) {
  for (const Partition& partition : cluster_.partitions) {
    cpus_.push_back(cpus_of(cluster_, partition));
  }
}

PartitionSet Eligibility::eligible(const JobRequest& job) const {
  PartitionSet found;
  for (PartitionIndex p = 0; p < cpus_.size(); ++p) {
    if (first_objection(job, cluster_.partitions[p], cpus_[p]) == nullptr) found.insert(p);
  }
  return found;
}

std::optional<std::string> Eligibility::objection(const JobRequest& job,
                                                  PartitionIndex partition) const {
  const char* found = first_objection(job, cluster_.partitions[partition], cpus_[partition]);
  if (found == nullptr) return std::nullopt;
  return found;
}

std::optional<Seconds> Eligibility::settle_limit(const JobRequest& job, PartitionList& list) const {
  if (!job.time_limit || *job.time_limit == kUnlimited) return std::nullopt;
  double slowest = 1;
  Seconds tightest = kUnlimited;
  PartitionSet kept;
  for (const PartitionIndex p : list) {
    const Partition& partition = cluster_.partitions[p];
    const double speed = std::min(slowest, partition.speed);
    const Seconds max_time = std::min(tightest, partition.max_time);
    if (*job.time_limit / speed > max_time) continue;
    slowest = speed;
    tightest = max_time;
    kept.insert(p);
  }
  if (kept != list.members()) list = list.only(kept);
  if (slowest == 1) return std::nullopt;
  return *job.time_limit / slowest;
}

}  // namespace shunt
