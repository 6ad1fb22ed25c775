// The Judge's checks that concern only a job away from its home.

#include <algorithm>

#include "policy_core/eligibility/guests.hpp"
#include "policy_core/eligibility/judge.hpp"
#include "policy_core/eligibility/partition_names.hpp"

namespace shunt {
namespace {

bool has_only(const PartitionFacts& facts, std::string_view type) {
  return std::ranges::count(facts.gpu_types, type) == std::ssize(facts.gpu_types);
}

}  // namespace

std::string_view Judge::lacks_invitation(std::size_t position) const {
  if (home_.position && inventory_.partitions[*home_.position].namesakes.contains(position))
    return {};
  const Partition& partition = partition_at(cluster_, position);
  if (partition.opt_in && !opts_in(job_))
    return "it takes only jobs with shunt:preemptible in their comment";
  if (job_.asked.empty()) {
    return partition.overflow_only ? "it takes only jobs that overflow from another partition" : "";
  }
  if (name_matches(job_, inventory_.no_overflow_for))
    return "the job's name matches no_overflow_for";
  return exceeds(limit_.value_or(kUnlimited), partition.max_guest_time)
             ? "the job's time limit is above its max_guest_time"
             : "";
}

void Judge::check_risks(Trial& trial) const {
  Judgement& judgement = trial.judgement;
  // A shortage of nodes passes, and must not hide a risk that would outlast it.
  if (is_harm(judgement.obstacle)) return;
  const auto exposure = [&](const Trial& in) {
    return std::max(partition_at(cluster_, in.position).terms.preemptible, in.standing.preemptible);
  };
  judgement.preemptible = exposure(trial) > (at_home_ ? exposure(*at_home_) : Preemption::none);
  const std::string_view reason =
      judgement.preemptible ? reason_to_shun(exposure(trial), job_) : "";
  if (!reason.empty() && is_open(judgement)) {
    judgement.obstacle = Obstacle::preemption;
    judgement.detail = reason;
  } else if (trial.standing.has_magnetic_reservation) {
    judgement.obstacle = Obstacle::magnetic_reservation;
  }
}

/// Slurm keeps one request for all of a job's partitions. Without its type, the job could take any
/// GPU at home too, and no limit on that type would count it.
bool Judge::may_drop_gpu_type() const {
  const std::string_view type = gpu_type_of(needs_);
  if (type.empty() || needs_.gpu_type != GpuType::as_submitted || is_gpu_slice(type)) return false;
  if (at_home_ && (!has_only(inventory_.partitions[at_home_->position], type) ||
                   limits_gpu_type(at_home_->standing, type))) {
    return false;
  }
  for (PartitionIndex p = 0; p < cluster_.partitions.size(); ++p) {
    const bool reached =
        job_.asked.empty() || inventory_.partitions[*job_.asked.begin()].reach.contains(p);
    if (reached && std::ranges::count(cluster_.partitions[p].stands_in_for, type) > 0) return true;
  }
  return false;
}

bool Judge::stands_in(std::size_t position) const {
  return !dropped_type_.empty() && position != home_.position &&
         std::ranges::count(partition_at(cluster_, position).stands_in_for, dropped_type_) > 0;
}

void Judge::check_gpu_model(Trial& trial) const {
  if (dropped_type_.empty()) return;
  const PartitionFacts& facts = inventory_.partitions[trial.position];
  const auto is_limited = [&](std::string_view type) {
    return limits_gpu_type(trial.standing, type);
  };
  std::string_view objection;
  if (!stands_in(trial.position) && !has_only(facts, dropped_type_)) {
    objection = "it has GPUs of another type, and its stands_in_for does not name the job's";
  } else if (std::ranges::any_of(facts.gpu_types, is_gpu_slice)) {
    objection = "it has MIG slices, which never stand in for a whole GPU";
  } else if (is_limited(dropped_type_) || std::ranges::any_of(facts.gpu_types, is_limited)) {
    objection = "the job would escape a limit on one type of GPU there";
  } else {
    return;
  }
  trial.judgement.obstacle = Obstacle::gpu_model;
  trial.judgement.detail = objection;
}

}  // namespace shunt
