#include <cmath>

#include "policy_core/policies/borrowing.hpp"
#include "policy_core/queueing/work_cutoffs.hpp"

namespace shunt {
namespace {

/// SITA-E's cutoffs would load a partition as heavily as the rest. With what larger jobs borrow on
/// top of that, its own jobs would queue. `tests/benchmarks/scenarios.py --search` compares values.
constexpr double kCutoffScale = 0.5;

/// Partitions that share CPUs, directly or through others. Only a whole pool can be kept for small
/// jobs, since large ones would reach its CPUs through any of its partitions.
struct Pool {
  PartitionSet partitions;
  double rate = 0;
};

/// Smallest first; of equals, the later in the file.
std::vector<Pool> pools_of(const Capacities& capacities) {
  std::vector<Pool> pools;
  for (PartitionSet rest = capacities.largest_first().members(); !rest.empty();) {
    Pool pool{{*rest.begin()}};
    while (!(rest & pool.partitions).empty()) {
      const PartitionIndex p = *(rest & pool.partitions).begin();
      rest.erase(p);
      pool.partitions = pool.partitions | capacities.overlapping(p);
      pool.rate += capacities[p].rate();
    }
    pools.insert(std::ranges::lower_bound(pools, pool.rate, {}, &Pool::rate), pool);
  }
  return pools;
}

/// SITA-E with borrowing, on estimated work. The smaller a partition, the smaller the jobs that it
/// is kept for; the largest and the default one take every job.
///
/// Plan::weights holds each partition's rank, which is the position of its cutoff if it has one.
class Adaptive : public Borrowing {
 public:
  Adaptive(const SettingReader& parameters, const Cluster& cluster) {
    if (const auto given = parameters.find("reach")) reach_ = given->number(0.001, 1000);
    if (const auto given = parameters.find("balance")) balance_ = given->number(0, 4);
    if (const auto given = parameters.find("headroom")) headroom_ = given->number(0, 1);
    for (PartitionIndex p = 0; p < std::min(cluster.partitions.size(), kMaxPartitions); ++p) {
      if (cluster.partitions[p].is_default) default_.insert(p);
    }
  }

  Plan plan(const PlanInput& input) const override {
    if (input.workload == nullptr || !input.workload->knows_runs) return {};
    const Capacities& capacities = input.capacities;
    const std::vector<Pool> pools = pools_of(capacities);
    Plan plan{.weights = std::vector<double>(capacities.size(), kMaxPartitions), .learned = true};
    double kept_rate = 0;
    for (const Pool& pool : std::span(pools).first(pools.size() - 1)) {
      if (pool.rate == 0 || !(pool.partitions & default_).empty()) continue;
      kept_rate += pool.rate;
      for (const PartitionIndex p : pool.partitions) {
        plan.weights[p] = static_cast<double>(plan.cutoffs.size());
      }
      const Cutoff equal_load =
          cutoff_at_work(input.workload->sizes, kept_rate / capacities.total_rate());
      plan.cutoffs.push_back({equal_load.size * kCutoffScale * reach_});
    }
    return plan;
  }

  bool lists_all_eligible(const Capacities& capacities) const override {
    return capacities.size() == 1;
  }

 private:
  Own own(const Situation& situation) const override {
    const Plan& plan = situation.plan;
    if (!plan.learned) return {situation.eligible, "all eligible while learning"};
    // A job that only small partitions can run, such as one with GPUs, owns the largest of them.
    double top_rank = 0;
    for (const PartitionIndex p : situation.eligible)
      top_rank = std::max(top_rank, plan.weights[p]);
    PartitionSet owned;
    for (const PartitionIndex p : situation.eligible) {
      if (plan.weights[p] == top_rank || p == situation.home || is_small_for(situation, p)) {
        owned.insert(p);
      }
    }
    return {owned,
            owned == situation.eligible ? "all eligible" : "the rest is kept for smaller jobs"};
  }

  bool lends(const Situation& situation, PartitionIndex partition) const override {
    const Plan& plan = situation.plan;
    if (headroom_ == 0 || !plan.learned || plan.weights[partition] > 0) return true;
    const double taken = situation.width * situation.job.array_tasks;
    return is_small_for(situation, partition) ||
           situation.loads[partition].idle_cpus - taken >=
               headroom_ * situation.capacities[partition].cpus;
  }

  bool is_small_for(const Situation& situation, PartitionIndex partition) const {
    const auto rank = static_cast<std::size_t>(situation.plan.weights[partition]);
    if (rank >= situation.plan.cutoffs.size()) return true;
    const double by_queues =
        balance_ > 0 ? std::pow(relative_ease(situation, partition), balance_) : 1;
    return situation.size <= situation.plan.cutoffs[rank].size * by_queues;
  }

  /// The job's response behind the backlog of all its partitions, over that behind this one's.
  static double relative_ease(const Situation& situation, PartitionIndex partition) {
    const auto response_in = [&](PartitionSet partitions) {
      double backlog = 0;
      double rate = 0;
      for (const PartitionIndex p : partitions) {
        backlog += situation.loads[p].backlog();
        rate += situation.capacities[p].rate();
      }
      return situation.expected_run.count() + (rate > 0 ? backlog / rate : 0);
    };
    return response_in(situation.eligible) /
           response_in(situation.capacities.overlapping(partition));
  }

  double reach_ = 1;
  double balance_ = 0;
  double headroom_ = 0;
  PartitionSet default_;
};

}  // namespace

PolicyInfo adaptive_policy() {
  return {
      .name = "adaptive",
      .summary = "every partition but those kept for smaller jobs, by learned cutoffs",
      .uses_workload = true,
      .uses_load = true,
      .keeps_home = true,
      .size = SizeMeasure::estimated_work,
      .parameters = {{"reach", "multiplies the cutoffs", Search::number, 0.1, 10},
                     {"balance", "how strongly cutoffs follow the queues", Search::number, 0, 1},
                     {"headroom", "the part of the smallest partition that large jobs leave free",
                      Search::number, 0, 0.3}},
      .make = construct<Adaptive>};
}

}  // namespace shunt
