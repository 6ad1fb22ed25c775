#include "policy_core/routing/exemptions.hpp"

#include <algorithm>

namespace shunt {

Exemptions::Exemptions(const Config& config, const Eligibility& eligibility)
    : users_(config.plugin.exempt_users) {
  std::ranges::sort(users_);
  for (PartitionIndex p = 0; p < config.cluster.partitions.size(); ++p) {
    if (eligibility.takes_named(p)) open_to_named_.insert(p);
  }
}

std::optional<Outcome> Exemptions::of(const JobRequest& job) const {
  if (job.asked_other || job.asked.size() > 1 || !(job.asked - open_to_named_).empty()) {
    return Outcome::explicit_partition;
  }
  if (job.kind == JobKind::reserved) return Outcome::reservation;
  // Two components that each fit a partition may never fit it both at once.
  if (job.kind == JobKind::heterogeneous) return Outcome::heterogeneous;
  return from_everything(job);
}

bool Exemptions::may_nudge(const JobRequest& job) const { return !from_everything(job); }

std::optional<Outcome> Exemptions::from_everything(const JobRequest& job) const {
  // Slurm refuses every update to such a job.
  if (job.kind == JobKind::recurring) return Outcome::scrontab;
  if (job.kind == JobKind::federated) return Outcome::federated;
  if (job.comment.find(kOptOut) != std::string_view::npos) return Outcome::opted_out;
  if (std::binary_search(users_.begin(), users_.end(), job.user)) return Outcome::exempt_user;
  return std::nullopt;
}

}  // namespace shunt
