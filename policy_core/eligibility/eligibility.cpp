#include "policy_core/eligibility/eligibility.hpp"

#include <algorithm>
#include <utility>

#include "policy_core/eligibility/access.hpp"
#include "policy_core/eligibility/free_nodes.hpp"
#include "policy_core/eligibility/judge.hpp"
#include "policy_core/eligibility/partition_names.hpp"

namespace shunt {
namespace {

/// The widest job that asks for nothing but CPUs and still fits.
std::uint32_t widest_plain_job(const Cluster& cluster, std::size_t position,
                               const Inventory& inventory) {
  std::uint32_t fits = 0;
  for (std::uint32_t most = cpus_of(cluster, partition_at(cluster, position)), trial = most;
       fits < most;) {
    const Demand demand({.cpus = trial}, inventory);
    NodeSearch search(demand, cluster, inventory, INT64_MAX);
    if (search.place(position, inventory.in_service).obstacle == Obstacle::none) {
      fits = trial;
    } else {
      most = trial - 1;
    }
    trial = most - (most - fits) / 2;
  }
  return fits;
}

std::shared_ptr<const Inventory> take_inventory(const Cluster& cluster) {
  auto inventory = std::make_shared<Inventory>(cluster);
  for (std::size_t position = 0; position < inventory->partitions.size(); ++position) {
    if (position >= cluster.partitions.size() && position != inventory->default_position) continue;
    inventory->partitions[position].most_cpus = widest_plain_job(cluster, position, *inventory);
  }
  return inventory;
}

bool asks_only_cpus_and_time(const JobRequest& job) {
  if (!job.time_limit || *job.time_limit <= Seconds{0} || !is_plain(job)) return false;
  const JobNeeds* needs = job.needs;
  return job.asked.empty() &&
         (needs == nullptr || (needs->submitter == nullptr && !needs->min_time &&
                               !needs->time_to_deadline && !needs->earliest_start));
}

/// Whether the partition takes such a job, with no need for a Judge.
bool clearly_fits(const JobRequest& job, const Partition& partition, const PartitionFacts& facts) {
  return partition.up && facts.open_to_all && std::max(job.cpus, 1U) <= facts.most_cpus &&
         job.time_limit <= partition.max_time * std::min(1.0, partition.speed);
}

/// The member of a list that the others must go along with. The list may be empty only if the home
/// is listed beside it.
std::size_t anchor_of(const Judge& judge, const Inventory& inventory, const PartitionList& list,
                      bool with_default) {
  const auto home = judge.home().position;
  if (!home) return list[0];
  if (with_default) return *home;
  const PartitionList tiers = list.only(inventory.partitions[*home].namesakes);
  return tiers.empty() ? list[0] : tiers[0];
}

/// The verdict under the QOS of a list, with an obstacle if the partition is paired with another.
Verdict verdict_beside(Judge& judge, PartitionIndex p, const Partition& partition,
                       const Verdict& anchor) {
  if (partition.qos.empty() && anchor.gives_qos) return judge.verdict_with(p, anchor.qos);
  const Verdict verdict = judge.verdict(p);
  return verdict.qos == anchor.qos ? verdict : Verdict{Obstacle::qos};
}

}  // namespace

Eligibility::Eligibility(Cluster cluster)
    : cluster_(std::move(cluster)), inventory_(take_inventory(cluster_)) {}

PartitionSet Eligibility::eligible(const JobRequest& job) const {
  const std::size_t count = cluster_.partitions.size();
  PartitionSet found;
  PartitionIndex p = 0;
  // A replay asks about millions of jobs, of which most clearly fit.
  if (inventory_->uniform_terms && !cluster_.strict && asks_only_cpus_and_time(job)) {
    for (; p < count && clearly_fits(job, cluster_.partitions[p], inventory_->partitions[p]); ++p) {
      found.insert(p);
    }
  }
  if (p == count) return found;
  Judge judge(cluster_, *inventory_, job);
  if (judge.home().unsure) return {};
  for (; p < count; ++p) {
    if (judge.verdict(p).obstacle == Obstacle::none) found.insert(p);
  }
  return found;
}

std::optional<std::string> Eligibility::objection(const JobRequest& job,
                                                  PartitionIndex partition) const {
  const Verdict verdict = Judge(cluster_, *inventory_, job).verdict(partition);
  if (verdict.obstacle == Obstacle::none) return std::nullopt;
  return describe(verdict, job, cluster_, cluster_.partitions[partition]);
}

Home Eligibility::home_of(const JobRequest& job) const {
  const auto position = inventory_->default_position;
  if (job.asked.empty() && !position) return {};
  if (asks_only_cpus_and_time(job) && !inventory_->gives_qos &&
      clearly_fits(job, partition_at(cluster_, *position), inventory_->partitions[*position])) {
    return {position, true};
  }
  return Judge(cluster_, *inventory_, job).home();
}

bool Eligibility::takes_named(PartitionIndex partition) const {
  return inventory_->partitions[partition].reach.size() > 1 ||
         !cluster_.partitions[partition].qos.empty();
}

PartitionSet Eligibility::with_room(const JobRequest& job, PartitionSet among,
                                    const FreeNodes& free) const {
  const bool knows_nodes = !free.empty() && free.supply().groups() == cluster_.groups.size();
  if (among.empty() || (!knows_nodes && needs_of(job).submitter == nullptr)) return among;
  Judge judge(cluster_, *inventory_, job);
  PartitionSet found;
  for (const PartitionIndex p : among) {
    if (judge.has_room(p, knows_nodes ? &free.supply() : nullptr)) found.insert(p);
  }
  return found;
}

std::optional<Seconds> Eligibility::limit_without_routing(const JobRequest& job) const {
  return job.time_limit ? job.time_limit : Judge(cluster_, *inventory_, job).limit();
}

Seconds Eligibility::stretched(const JobRequest& job, Seconds limit,
                               PartitionIndex partition) const {
  const double meant_for = job.asked.empty() ? 1 : cluster_.partitions[*job.asked.begin()].speed;
  return limit / std::min(1.0, cluster_.partitions[partition].speed / meant_for);
}

double Eligibility::stretch(const JobRequest& job, const PartitionList& list) const {
  const Judge judge(cluster_, *inventory_, job);
  double slowest = 1;
  for (const PartitionIndex p : list) slowest = std::min(slowest, judge.speed_of(p));
  return 1 / slowest;
}

std::optional<Seconds> Eligibility::settle_limit(const JobRequest& job, PartitionList& list,
                                                 bool with_default) const {
  const JobNeeds& needs = needs_of(job);
  const auto is_slow = [&](PartitionIndex p) { return stretched(job, Seconds{1}, p) > Seconds{1}; };
  const bool may_differ =
      !inventory_->takes_any_list ||
      (needs.submitter != nullptr && needs.submitter->has_partition_associations());
  if (list.empty() || (job.time_limit && !may_differ && std::ranges::none_of(list, is_slow))) {
    return std::nullopt;
  }

  Judge judge(cluster_, *inventory_, job);
  const std::size_t anchor = anchor_of(judge, *inventory_, list, with_default);
  const Partition& anchored = partition_at(cluster_, anchor);
  const Verdict first = judge.verdict(anchor);
  Seconds limit =
      std::max(first.limit, judge.limit().value_or(Seconds{0}) / judge.speed_of(anchor));
  Seconds ceiling = first.ceiling;
  std::optional<Seconds> common_default = anchored.default_time.value_or(ceiling);
  std::size_t letters = anchored.name.size();
  PartitionSet kept;
  PartitionSet named = inventory_->partitions[anchor].namesakes;
  for (const PartitionIndex p : list) {
    if (p == anchor) kept.insert(p);
    if (named.contains(p)) continue;
    const Partition& partition = cluster_.partitions[p];
    const Verdict verdict = verdict_beside(judge, p, partition, first);
    // A job with no limit to preserve gets the default of its first choice.
    const Seconds shared = judge.limit() ? std::max(limit, verdict.limit) : limit;
    if (verdict.obstacle != Obstacle::none || verdict.association != first.association ||
        exceeds(shared, std::min(ceiling, verdict.ceiling)) ||
        exceeds(needs.min_time.value_or(Seconds{0}) / judge.speed_of(p), shared) ||
        letters + 1 + partition.name.size() > kLongestPartitionList) {
      continue;
    }
    kept.insert(p);
    named = named | inventory_->partitions[p].namesakes;
    letters += 1 + partition.name.size();
    limit = shared;
    ceiling = std::min(ceiling, verdict.ceiling);
    if (partition.default_time.value_or(verdict.ceiling) != common_default) common_default.reset();
  }
  if (kept != list.members()) list = list.only(kept);
  // Slurm gives a list the default of one member, and which one depends on its release.
  if (limit <= Seconds{0} || limit == (job.time_limit ? job.time_limit : common_default)) {
    return std::nullopt;
  }
  return limit;
}

std::string Eligibility::qos_for(const JobRequest& job, const PartitionList& list,
                                 bool with_default) const {
  const JobNeeds& needs = needs_of(job);
  if (!needs.qos.empty() || (!inventory_->gives_qos && needs.given_qos.empty())) return "";
  Judge judge(cluster_, *inventory_, job);
  if (list.empty() && !(with_default && judge.home().position)) return "";
  const Verdict verdict = judge.verdict(anchor_of(judge, *inventory_, list, with_default));
  // A QOS that was given for another partition is taken back.
  const bool changes = needs.given_qos.empty() ? verdict.gives_qos : verdict.qos != needs.given_qos;
  return std::string(changes ? verdict.qos : "");
}

}  // namespace shunt
