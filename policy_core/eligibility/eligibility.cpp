#include "policy_core/eligibility/eligibility.hpp"

#include <algorithm>
#include <utility>

#include "policy_core/eligibility/access.hpp"
#include "policy_core/eligibility/accounting_limits.hpp"
#include "policy_core/eligibility/verdict.hpp"

namespace shunt {
namespace {

/// 42 minutes at speed 0.7 are an hour, although the division comes out a hair above.
constexpr Seconds kRoundingSlack{1e-6};

bool exceeds(Seconds limit, Seconds ceiling) { return limit > ceiling + kRoundingSlack; }

const Partition& partition_at(const Cluster& cluster, std::size_t position) {
  const std::size_t routed = cluster.partitions.size();
  return position < routed ? cluster.partitions[position]
                           : cluster.other_partitions[position - routed];
}

/// The widest job that asks for nothing but CPUs and still fits.
std::uint32_t widest_plain_job(const Cluster& cluster, const Partition& partition,
                               const Inventory& inventory) {
  std::uint32_t fits = 0;
  for (std::uint32_t most = cpus_of(cluster, partition), trial = most; fits < most;) {
    const Demand demand({.cpus = trial}, inventory);
    if (place(demand, cluster, partition, inventory).obstacle == Obstacle::none) {
      fits = trial;
    } else {
      most = trial - 1;
    }
    trial = most - (most - fits) / 2;
  }
  return fits;
}

/// Slurm goes by --time-min if there is one. A stretched limit is rounded up to a minute.
bool misses_deadline(const JobNeeds& needs, Seconds limit, double speed) {
  if (!needs.time_to_deadline) return false;
  const Seconds least = needs.min_time ? *needs.min_time / speed : limit;
  return least + Seconds{speed < 1 ? 60 : 0} > *needs.time_to_deadline;
}

/// Whether the job asks nothing of nodes but CPUs.
bool is_plain(const JobRequest& job) {
  return job.needs == nullptr || (job.needs->tasks <= job.cpus && Demand::is_plain(*job.needs));
}

bool asks_only_cpus_and_time(const JobRequest& job) {
  if (!job.time_limit || *job.time_limit <= Seconds{0} || !is_plain(job)) return false;
  const JobNeeds* needs = job.needs;
  return needs == nullptr ||
         (needs->submitter == nullptr && !needs->min_time && !needs->time_to_deadline);
}

}  // namespace

/// Judges one job. What all partitions have in common is worked out once, and only if needed.
class Eligibility::Judge {
 public:
  Judge(const Eligibility& eligibility, const JobRequest& job)
      : eligibility_(eligibility),
        cluster_(eligibility.cluster_),
        job_(job),
        needs_(needs_of(job)),
        plain_(is_plain(job)) {
    limit_ = job.time_limit ? job.time_limit : limit_in_default_partition();
  }

  std::optional<Seconds> limit() const { return limit_; }

  Verdict verdict(PartitionIndex index) {
    const Partition& partition = cluster_.partitions[index];
    if (!partition.up) return {Obstacle::not_up};
    const Shortcut& shortcut = eligibility_.shortcuts_[index];
    const bool surely_fits = plain_ && shortcut.has_room_for(job_);
    Verdict verdict = surely_fits && shortcut.open_to_all && needs_.submitter == nullptr
                          ? Verdict{.ceiling = partition.max_time}
                          : judge_all_but_time(index, surely_fits, partition.rules);
    if (verdict.obstacle == Obstacle::none) verdict.obstacle = judge_time(partition, verdict);
    return verdict;
  }

  Home home(std::size_t position) {
    const Partition& partition = partition_at(cluster_, position);
    Verdict verdict = judge_all_but_time(position, false, {});
    if (verdict.obstacle == Obstacle::none) verdict.obstacle = judge_time(partition, verdict);
    const bool fits = verdict.obstacle == Obstacle::none;
    return {position, fits && partition.up,
            fits ? !partition.up : verdict.obstacle == Obstacle::out_of_service};
  }

 private:
  const Demand& demand() {
    if (!demand_) demand_.emplace(job_, *eligibility_.inventory_);
    return *demand_;
  }

  Verdict judge_all_but_time(std::size_t position, bool surely_fits, const PartitionRules& rules) {
    const Partition& partition = partition_at(cluster_, position);
    if (!plain_ && !demand().unverifiable.empty()) {
      return {.obstacle = Obstacle::unverifiable, .detail = demand().unverifiable};
    }
    const Standing standing = standing_of(needs_, position);
    Verdict verdict{.obstacle = judge_access(partition.access, needs_, standing, cluster_.strict),
                    .ceiling = partition.max_time,
                    .association = standing.association};
    if (verdict.obstacle != Obstacle::none) {
      verdict.detail = verdict.obstacle == Obstacle::account ? standing.account
                       : verdict.obstacle == Obstacle::qos   ? standing.qos
                                                             : standing.barred;
      return verdict;
    }
    verdict.obstacle = judge_rules(rules, needs_, standing, plain_ ? nullptr : &demand());
    if (verdict.obstacle != Obstacle::none || (surely_fits && !standing.has_limits())) {
      return verdict;
    }
    const Placement placement = place(demand(), cluster_, partition, *eligibility_.inventory_);
    verdict.obstacle = placement.obstacle;
    if (verdict.obstacle != Obstacle::none || !standing.has_limits()) return verdict;

    const Allowance allowance = allowance_for(demand(), placement, standing);
    verdict.ceiling = std::min(verdict.ceiling, allowance.max_time);
    verdict.broken = allowance.broken;
    if (allowance.broken != nullptr) verdict.obstacle = Obstacle::accounting_limit;
    return verdict;
  }

  /// Fills in the verdict's limit.
  Obstacle judge_time(const Partition& partition, Verdict& verdict) const {
    const double speed = std::min(1.0, partition.speed);
    verdict.limit = limit_ ? *limit_ / speed : partition.default_time.value_or(verdict.ceiling);
    if (exceeds(verdict.limit, partition.max_time)) return Obstacle::max_time;
    if (exceeds(verdict.limit, verdict.ceiling) || verdict.ceiling <= Seconds{0}) {
      return Obstacle::accounting_time;
    }
    if (!limit_ && verdict.limit <= Seconds{0}) return Obstacle::no_default_time;
    if (needs_.min_time && exceeds(*needs_.min_time / speed, verdict.limit)) {
      return Obstacle::min_time;
    }
    return misses_deadline(needs_, verdict.limit, speed) ? Obstacle::deadline : Obstacle::none;
  }

  std::optional<Seconds> limit_in_default_partition() {
    if (!eligibility_.default_position_) return std::nullopt;
    const Partition& home = partition_at(cluster_, *eligibility_.default_position_);
    const Verdict verdict = judge_all_but_time(*eligibility_.default_position_, false, {});
    const Seconds limit = home.default_time.value_or(verdict.ceiling);
    if (limit <= Seconds{0} || limit < needs_.min_time) return std::nullopt;
    // The last two are Shunt's own caution, and no reason for Slurm to refuse the job.
    const bool fits = verdict.obstacle == Obstacle::none ||
                      verdict.obstacle == Obstacle::max_cpus ||
                      verdict.obstacle == Obstacle::nodes_unknown;
    if (home.up && fits) return limit;
    // A partition that is only resting would run the job later. One that has no limit and is shut
    // is more likely a placeholder.
    const bool resting =
        fits || (verdict.obstacle == Obstacle::out_of_service && !home.groups.empty());
    return resting && limit != kUnlimited ? std::optional(limit) : std::nullopt;
  }

  const Eligibility& eligibility_;
  const Cluster& cluster_;
  const JobRequest& job_;
  const JobNeeds& needs_;
  bool plain_;
  std::optional<Demand> demand_;
  std::optional<Seconds> limit_;
};

Eligibility::Eligibility(Cluster cluster)
    : cluster_(std::move(cluster)), inventory_(std::make_shared<Inventory>(cluster_)) {
  for (const Partition& partition : cluster_.partitions) {
    shortcuts_.push_back(
        {widest_plain_job(cluster_, partition, *inventory_),
         partition.access == PartitionAccess{} && partition.rules == PartitionRules{}});
  }
  const std::size_t all = cluster_.partitions.size() + cluster_.other_partitions.size();
  for (std::size_t position = 0; position < all; ++position) {
    if (partition_at(cluster_, position).is_default) default_position_ = position;
  }
}

PartitionSet Eligibility::eligible(const JobRequest& job) const {
  PartitionSet found;
  PartitionIndex p = 0;
  // A replay asks about millions of jobs, of which most clearly fit and need no Judge.
  for (const bool simple = asks_only_cpus_and_time(job); simple && p < shortcuts_.size(); ++p) {
    const Partition& partition = cluster_.partitions[p];
    const bool clearly_fits = partition.up && shortcuts_[p].open_to_all &&
                              shortcuts_[p].has_room_for(job) &&
                              job.time_limit <= partition.max_time * std::min(1.0, partition.speed);
    if (!clearly_fits) break;
    found.insert(p);
  }
  if (p == shortcuts_.size()) return found;
  Judge judge(*this, job);
  for (; p < shortcuts_.size(); ++p) {
    if (judge.verdict(p).obstacle == Obstacle::none) found.insert(p);
  }
  return found;
}

Home Eligibility::home_of(const JobRequest& job) const {
  const auto position = job.asked.empty() ? default_position_ : *job.asked.begin();
  return position ? Judge(*this, job).home(*position) : Home{};
}

std::optional<std::string> Eligibility::objection(const JobRequest& job,
                                                  PartitionIndex partition) const {
  const Verdict verdict = Judge(*this, job).verdict(partition);
  if (verdict.obstacle == Obstacle::none) return std::nullopt;
  return describe(verdict, job, cluster_, cluster_.partitions[partition]);
}

std::optional<Seconds> Eligibility::limit_without_routing(const JobRequest& job) const {
  return job.time_limit ? job.time_limit : Judge(*this, job).limit();
}

std::optional<Seconds> Eligibility::settle_limit(const JobRequest& job, PartitionList& list) const {
  const JobNeeds& needs = needs_of(job);
  const auto is_slow = [&](PartitionIndex p) { return cluster_.partitions[p].speed < 1; };
  const bool may_differ =
      needs.submitter != nullptr && needs.submitter->has_partition_associations();
  if (list.empty() || (job.time_limit && !may_differ && std::ranges::none_of(list, is_slow))) {
    return std::nullopt;
  }

  Judge judge(*this, job);
  const Verdict first = judge.verdict(list[0]);
  Seconds limit = first.limit;
  Seconds ceiling = first.ceiling;
  std::optional<Seconds> common_default = first.limit;
  PartitionSet kept;
  for (const PartitionIndex p : list) {
    const Verdict verdict = p == list[0] ? first : judge.verdict(p);
    // A job with no limit to preserve gets the default of its first choice.
    const Seconds shared = judge.limit() ? std::max(limit, verdict.limit) : limit;
    const Partition& partition = cluster_.partitions[p];
    const bool joins =
        verdict.association == first.association &&
        !exceeds(shared, std::min(ceiling, verdict.ceiling)) &&
        !exceeds(needs.min_time.value_or(Seconds{0}) / std::min(1.0, partition.speed), shared);
    if (p != list[0] && !joins) continue;
    kept.insert(p);
    limit = shared;
    ceiling = std::min(ceiling, verdict.ceiling);
    if (partition.default_time.value_or(verdict.ceiling) != common_default) common_default.reset();
  }
  if (kept != list.members()) list = list.only(kept);
  // Slurm gives a list the default of one member, and which one depends on its release.
  if (limit == (job.time_limit ? job.time_limit : common_default)) return std::nullopt;
  return limit;
}

}  // namespace shunt
