#include "sim_harness/replay/schedulers/slurm/priority.hpp"

#include <cmath>

namespace shunt::sim {
namespace {

/// Slurm puts a job ahead of any whose QOS it may preempt, whatever their priorities.
constexpr double kPointsOfAPreemptor = 0x1p33;

/// Slurm divides a priority of partition, QOS or association by the highest of its kind.
template <typename Range, typename Value>
double points_per_unit(double weight, const Range& all, const Value& value) {
  double highest = 0;
  for (const auto& each : all) highest = std::max(highest, std::invoke(value, each));
  return highest > 0 ? weight / highest : 0;
}

std::vector<PartitionRank> ranks_of(std::span<const ScheduledPartition> partitions, double weight) {
  const double scale = points_per_unit(weight, partitions, &ScheduledPartition::job_factor);
  std::vector<PartitionRank> ranks;
  for (PartitionIndex p = 0; p < std::min(partitions.size(), kMaxPartitions); ++p) {
    const PartitionRank own{{p}, partitions[p].tier, partitions[p].job_factor * scale};
    const auto same = std::ranges::find_if(ranks, [&](const PartitionRank& rank) {
      return rank.tier == own.tier && rank.points == own.points;
    });
    if (same == ranks.end()) {
      ranks.push_back(own);
    } else {
      same->partitions.insert(p);
    }
  }
  return ranks;
}

/// Each partition's TRESBillingWeights; nothing for a partition without any, which bills CPUs.
std::vector<std::optional<Tres>> prices_of(const Cluster& cluster) {
  std::vector<std::optional<Tres>> all;
  for (const Partition& partition : cluster.partitions) {
    std::optional<Tres>& prices = all.emplace_back();
    for (const auto& [resource, weight] : partition.terms.billing) {
      if (!prices) prices.emplace();
      if (resource == "cpu") (*prices)[Tres::cpus] = weight;
      if (resource == "node") (*prices)[Tres::nodes] = weight;
      if (resource == "mem") (*prices)[Tres::memory] = weight;
      if (resource.starts_with("gres/gpu")) {
        (*prices)[Tres::gpus] = std::max((*prices)[Tres::gpus], weight);
      }
    }
  }
  return all;
}

}  // namespace

Priority::Priority(const Scenario& scenario, const PriorityWeights& weights,
                   const PriorityFactors& factors, std::span<const ScheduledPartition> partitions,
                   std::span<const ScheduledQos> qos, const Owners& owners, Needs& needs)
    : scenario_(scenario),
      weights_(weights),
      factors_(factors),
      prices_(prices_of(scenario.machine)),
      owners_(owners),
      needs_(needs),
      start_(scenario.trace.jobs.front().submit),
      points_per_second_(weights.age / weights.max_age.count()),
      points_per_qos_priority_(points_per_unit(factors.qos, qos, &ScheduledQos::priority)),
      points_per_association_priority_(
          points_per_unit(factors.association, owners.associations(),
                          [](const auto& each) { return each.settings.priority.value_or(0); })),
      fair_share_(tree_members(), weights.half_life.count(), start_, factors.fair_tree),
      order_(scenario.trace.jobs.size(), ranks_of(partitions, factors.partition)),
      recalculated_at_(start_),
      next_recalculation_(weights.fairshare + points_per_second_ > 0 ? start_ : HUGE_VAL),
      by_age_alone_(weights.fairshare + factors.job_size + factors.partition + factors.qos +
                            factors.association ==
                        0 &&
                    factors.tres == Tres{} && order_.ranks() == 1) {
  for (const NodeGroup& group : scenario.machine.groups) {
    cluster_[Tres::cpus] += group.cpus;
    cluster_[Tres::nodes] += group.nodes > 0 ? group.nodes : group.cpus;
  }
}

std::vector<FairShare::Member> Priority::tree_members() {
  const std::vector<Owners::Association>& all = owners_.associations();
  std::vector<FairShare::Member> members;
  for (const auto& [settings, parent, is_user] : all) {
    // The children of an account with Fairshare=parent compete with its siblings.
    const FairShare::Id above =
        parent == 0 || all[parent].settings.shares ? parent : members[parent].parent;
    members.push_back({above, is_user, settings.shares.value_or(is_user ? HUGE_VAL : 0),
                       is_user ? settings.usage : 0});
  }
  if (std::ranges::any_of(members, &FairShare::Member::usage)) take_off_logged_usage(members);
  return members;
}

/// The file has the usage at the log's end, which includes the log's own jobs. What is left without
/// them was there at the start, though less decayed.
void Priority::take_off_logged_usage(std::vector<FairShare::Member>& members) {
  const std::vector<TraceJob>& jobs = scenario_.trace.jobs;
  const auto logged_start = [](const TraceJob& job) {
    return job.submit + std::max(0.0F, job.recorded_wait);
  };
  double end = start_;
  for (const TraceJob& job : jobs) end = std::max(end, logged_start(job) + job.run);
  const auto decay_since = [&](double time) {
    return weights_.half_life.count() == 0 ? 1
                                           : std::exp2((time - end) / weights_.half_life.count());
  };
  std::vector<double> logged(members.size());
  for (JobIndex index = 0; index < jobs.size(); ++index) {
    const TraceJob& job = jobs[index];
    const PartitionIndex partition = scenario_.recorded_partition[job.profile].value_or(0);
    logged[owners_[owners_.of(index)].association] +=
        billing_rate(owners_.of(index), partition, needs_.of(index, partition).counted) * job.run *
        decay_since(logged_start(job) + job.run / 2);
  }
  for (std::size_t id = 0; id < members.size(); ++id) {
    double& usage = members[id].usage;
    // After many half-lives what is left is mostly error, which must not be magnified.
    usage = usage > logged[id] ? std::min(usage, (usage - logged[id]) / decay_since(start_)) : 0;
  }
}

void Priority::enqueue(JobIndex job, Owners::Id owner, const PartitionList& list, double limit,
                       std::int32_t nudge) {
  const auto requeued = requeued_at_.empty() ? requeued_at_.end() : requeued_at_.find(job);
  const bool was_requeued = requeued != requeued_at_.end();
  const double since = was_requeued ? requeued->second : scenario_.trace.jobs[job].submit;
  const JobOrder::LineKey line{owner, list.members(), job < first_young_ && !was_requeued};
  double points = nudge + size_points(job, list[0], limit);
  if (!line.aged) points -= points_per_second_ * (since - start_);
  order_.insert(job, points, line, line_points(line));
  youngest_ = std::max(youngest_, job);
  by_age_alone_ = by_age_alone_ && nudge == 0 && !was_requeued &&
                  (owners_[owner].qos == nullptr || owners_[owner].qos->preemption_level == 0);
}

/// The points that all jobs of a line share. Age is counted relative to a job that was submitted at
/// the start and has no maximum age. So a job's points stay constant until it reaches
/// PriorityMaxAge.
double Priority::line_points(const JobOrder::LineKey& line) const {
  const Owners::Owner& owner = owners_[line.owner];
  double points = points_per_association_priority_ *
                  owners_.associations()[owner.association].settings.priority.value_or(0);
  if (weights_.fairshare > 0) points += weights_.fairshare * fair_share_.factor(owner.association);
  if (owner.qos != nullptr) {
    points += points_per_qos_priority_ * owner.qos->priority +
              kPointsOfAPreemptor * owner.qos->preemption_level;
  }
  if (line.aged) points += weights_.age - points_per_second_ * (recalculated_at_ - start_);
  return points;
}

double Priority::size_points(JobIndex job, PartitionIndex partition, double limit) {
  if (factors_.job_size == 0 && factors_.tres == Tres{}) return 0;
  const Need need = needs_.of(job, partition);
  const double nodes = (need.unit_per_node ? need.units : 1) / cluster_[Tres::nodes];
  const double cpus = need.cpus / cluster_[Tres::cpus];
  double size = factors_.size_relative_to_time ? std::max(nodes, cpus) / std::ceil(limit / 60)
                                               : (nodes + cpus) / 2;
  if (factors_.favor_small) size = 1 - size;
  double points = factors_.job_size * std::clamp(size, 0.0, 1.0);
  const Tres& whole = needs_.size_of(partition);
  for (std::size_t kind = 0; kind < Tres::kKinds; ++kind) {
    const double unit = factors_.raw_tres ? 1 : whole[kind];
    if (unit > 0) points += factors_.tres[kind] * need.counted[kind] / unit;
  }
  return points;
}

double Priority::billing_rate(Owners::Id owner, PartitionIndex partition, const Tres& job) const {
  double rate = job[Tres::cpus];
  if (const auto& prices = prices_[partition]) {
    rate = 0;
    for (std::size_t kind = 0; kind < Tres::kKinds; ++kind) {
      const double price = (*prices)[kind] * job[kind];
      rate = factors_.bill_largest ? std::max(rate, price) : rate + price;
    }
  }
  const ScheduledQos* qos = owners_[owner].qos;
  return qos != nullptr ? rate * qos->usage_factor : rate;
}

void Priority::bill(Owners::Id owner, PartitionIndex partition, const Tres& job, double now,
                    double sign) {
  if (weights_.fairshare == 0) return;
  fair_share_.bill(owners_[owner].association, sign * billing_rate(owner, partition, job), now);
}

double Priority::next_change() const {
  return weights_.fairshare > 0 ? next_recalculation_ : HUGE_VAL;
}

bool Priority::recalculate(double now) {
  const double period = factors_.period.count();
  recalculated_at_ = std::min(now, start_ + std::floor((now - start_) / period) * period);
  next_recalculation_ = std::max(recalculated_at_ + period, std::nextafter(now, HUGE_VAL));
  const bool shares_moved = fair_share_.recalculate(recalculated_at_);
  const std::vector<TraceJob>& jobs = scenario_.trace.jobs;
  const double aged_before = recalculated_at_ - weights_.max_age.count();
  for (; weights_.age > 0 && first_young_ < jobs.size() && jobs[first_young_].submit < aged_before;
       ++first_young_) {
    if (!order_.contains(first_young_)) continue;
    JobOrder::LineKey line = order_.line_of(first_young_);
    line.aged = true;
    const double points = order_.erase(first_young_);
    order_.insert(first_young_, points + points_per_second_ * (jobs[first_young_].submit - start_),
                  line, line_points(line));
  }
  if (!shares_moved && !order_.has_aged()) return false;
  return order_.reprice([&](const JobOrder::LineKey& line) { return line_points(line); });
}

}  // namespace shunt::sim
