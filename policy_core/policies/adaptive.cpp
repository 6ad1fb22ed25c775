#include <array>
#include <cmath>

#include "policy_core/policies/selection.hpp"
#include "policy_core/queueing/work_cutoffs.hpp"

namespace shunt {
namespace {

// docs/adaptive.md says how these were chosen.
constexpr Seconds kHorizon = std::chrono::days{9};
constexpr Seconds kNeutralRun = std::chrono::hours{1};
constexpr Seconds kSlack = std::chrono::minutes{10};
constexpr double kSlackPerRun = 0.1;
constexpr double kTurnoverExponent = 2;
constexpr double kWidthExponent = 1.8;
constexpr double kQueueExponent = 0.6;
constexpr double kRunExponent = 0.9;
constexpr double kBorrowingFactor = 75;
constexpr double kExpressFactor = 0.1;
constexpr double kExpressCeiling = 20;
/// A newcomer waits for about this much of the running work, since jobs end one by one.
constexpr double kRunningWeight = 0.25;
constexpr double kHopelessWait = 100;  ///< In run times of the job.

/// Seconds until the jobs now running on a partition's CPUs would be done, if spread evenly.
double turnover(const Situation& situation, PartitionIndex partition) {
  double work = 0;
  double rate = 0;
  for (const PartitionIndex p : situation.capacities.overlapping(partition)) {
    work += situation.loads[p].running_work;
    rate += situation.capacities[p].rate();
  }
  return work / rate;
}

/// The geometric mean of the CPUs of jobs up to a cutoff, weighted by work. Cutoffs must ascend.
class TypicalWidth {
 public:
  explicit TypicalWidth(std::span<const SizeBin> sizes) : rest_(sizes) {}

  double up_to(Seconds cutoff) {
    for (; !rest_.empty() && rest_[0].smallest <= cutoff.count(); rest_ = rest_.subspan(1)) {
      const SizeBin& bin = rest_[0];
      work_ += bin.work;
      logs_ += bin.work * std::log(std::max(1.0, bin.cpus / bin.jobs));
    }
    return work_ > 0 ? std::exp(logs_ / work_) : 1;
  }

 private:
  std::span<const SizeBin> rest_;
  double work_ = 0;
  double logs_ = 0;
};

/// The partitions that one job may use, ranked by capacity.
struct Ranking {
  struct Rank {
    double tail_rate;  ///< Of this partition and the smaller ones.
    double cutoff;     ///< CPU-seconds.
  };

  explicit Ranking(const Situation& situation) {
    const Capacities& capacities = situation.capacities;
    const PartitionList& order = capacities.largest_first();
    const std::vector<Cutoff>& cutoffs = situation.plan.cutoffs;
    double cluster_tail = 0;
    for (std::size_t i = 0; i < order.size(); ++i) {
      const PartitionIndex p = order[order.size() - 1 - i];
      if (cluster_tail == 0) express = p;
      cluster_tail += capacities[p].rate();
      if (!situation.eligible.contains(p)) continue;
      main = p;
      rate += capacities[p].rate();
      backlog += situation.loads[p].backlog();
      const double cutoff = i < cutoffs.size() ? cutoffs[i].size.count() : 0;
      ranks[p] = {rate, cutoff * rate / cluster_tail};
    }
    // Jobs that are confined to small partitions, such as those with GPUs, need all of them.
    if (main != order[0]) express = main;
  }

  PartitionIndex main = 0;     ///< The largest, which takes every job.
  PartitionIndex express = 0;  ///< The cluster's smallest, which no flood may fill.
  double rate = 0;
  double backlog = 0;  ///< CPU-seconds, running and waiting.
  std::array<Rank, kMaxPartitions> ranks;
};

/// Nested size intervals whose cutoffs move with the load. Every job may use the largest partition
/// that fits it; each smaller one is kept for the smallest jobs that would about fill it.
class Adaptive : public Policy {
 public:
  Adaptive(const SettingReader& parameters, const Cluster& /*cluster*/) {
    if (const auto given = parameters.find("reach")) reach_ = given->number(0.001, 1000);
    if (const auto given = parameters.find("balance")) balance_ = given->number(0, 4);
    if (const auto given = parameters.find("headroom")) headroom_ = given->number(0, 1);
  }

  Plan plan(const PlanInput& input) const override {
    if (input.workload == nullptr || !input.workload->knows_runs) return {};
    // Only finished work counts, so that a flood cannot raise the cutoffs to let itself in.
    std::vector<SizeBin> sizes = input.workload->sizes;
    for (SizeBin& bin : sizes) bin.work = bin.finished_work;
    std::erase_if(sizes, [](const SizeBin& bin) { return !(bin.work > 0); });
    if (sizes.empty()) return {};

    const Capacities& capacities = input.capacities;
    Plan plan{.weights = std::vector<double>(capacities.size(), 1), .learned = true};
    TypicalWidth width(sizes);
    double tail_rate = 0;
    for (std::size_t rank = capacities.size() - 1; rank > 0; --rank) {
      const PartitionIndex p = capacities.largest_first()[rank];
      tail_rate += capacities[p].rate();
      const Seconds cutoff = cutoff_at_work(sizes, tail_rate / capacities.total_rate()).size;
      plan.cutoffs.push_back({cutoff});
      plan.weights[p] = width.up_to(cutoff);
    }
    return plan;
  }

  Choice choose(const Situation& situation) const override {
    const Ranking ranking(situation);
    PartitionList list;
    bool has_room = false;
    for (const PartitionIndex p : situation.capacities.fastest_first()) {
      if (!situation.eligible.contains(p)) continue;
      const bool fits = starts_at_once(situation, p);
      std::optional<double> left_free;
      if (fits && !has_room) {
        left_free =
            (situation.loads[p].idle_cpus - situation.job.cpus) / situation.capacities[p].cpus;
      }
      if (p == ranking.main ||
          (situation.plan.learned
               ? situation.size.count() <= largest_admitted(situation, ranking, p, left_free)
               : p != ranking.express || admits_unlearned(situation, ranking, left_free))) {
        list.push_back(p);
        has_room = has_room || fits;
      }
    }
    if (list.members() == situation.eligible) return {list, "all eligible"};
    return {list, situation.plan.learned ? "the rest is kept for smaller jobs"
                                         : "learning; the smallest is kept for small jobs"};
  }

  bool lists_all_eligible(const Capacities& capacities) const override {
    return capacities.size() == 1;
  }

 private:
  /// `left_free` is the part of the partition that would stay idle, if the job would start there.
  double largest_admitted(const Situation& situation, const Ranking& ranking, PartitionIndex p,
                          std::optional<double> left_free) const {
    const auto [tail_rate, tail_cutoff] = ranking.ranks[p];
    const double cutoff = tail_cutoff * situation.capacities.total_rate() / ranking.rate;
    // Differences between waits matter only against the job's own length.
    const double slack = (kSlack + kSlackPerRun * situation.expected_run).count();
    const PartitionLoad& load = situation.loads[p];
    const double busy_for = turnover(situation, p);
    const double wait_overall = slack + ranking.backlog / ranking.rate;
    const double wait_here = slack + load.listed_work / tail_rate + kRunningWeight * busy_for;
    const double brevity = kNeutralRun / situation.expected_run;

    const double factor =
        reach_ * (left_free ? kBorrowingFactor : 1) * tail_rate / (ranking.rate - tail_rate) *
        std::exp(kWidthExponent * std::log(situation.plan.weights[p] / situation.job.cpus) +
                 kRunExponent * std::log(brevity) +
                 kTurnoverExponent * std::log(kHorizon.count() / (slack + busy_for)) +
                 balance_ * std::log(wait_overall / wait_here) -
                 kQueueExponent * std::log1p(load.waiting_cpus / situation.capacities[p].cpus));
    if (p != ranking.express) return cutoff * factor;
    const double express_factor = kExpressFactor * brevity * factor;
    const bool leaves_headroom = left_free && *left_free >= headroom_;
    return cutoff * (leaves_headroom ? express_factor : std::min(express_factor, kExpressCeiling));
  }

  /// With no cutoffs yet, a job is small if it is under half the mean of those in the system.
  bool admits_unlearned(const Situation& situation, const Ranking& ranking,
                        std::optional<double> left_free) const {
    const PartitionLoad& load = situation.loads[ranking.main];
    const double wait = load.listed_work / ranking.rate;
    return (left_free && *left_free >= headroom_) ||
           2 * situation.size.count() * load.jobs() < load.running_work + load.listed_work ||
           wait > kHopelessWait * situation.expected_run.count();
  }

  double reach_ = 1;
  double balance_ = 0.9;
  double headroom_ = 0.1;
};

}  // namespace

PolicyInfo adaptive_policy() {
  return {
      .name = "adaptive",
      .summary = "every partition but those kept for smaller jobs, by learned cutoffs",
      .uses_workload = true,
      .uses_load = true,
      .size = SizeMeasure::estimated_work,
      .parameters = {{"reach", "multiplies the cutoffs", Search::number, 0.1, 10},
                     {"balance", "how strongly cutoffs follow the queues", Search::number, 0.3,
                      1.5},
                     {"headroom", "the part of the smallest partition that large jobs leave free",
                      Search::number, 0, 0.5}},
      .make = construct<Adaptive>};
}

}  // namespace shunt
