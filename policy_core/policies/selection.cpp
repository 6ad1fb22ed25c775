#include "policy_core/policies/selection.hpp"

#include <cmath>

namespace shunt {
namespace {

/// The eligible partitions' shares; their capacities if none has a share; else all the same.
class EligibleWeights {
 public:
  EligibleWeights(const Situation& situation, std::span<const double> shares) {
    const auto weigh_by = [&](auto weight) {
      if (total_ > 0) return;
      for (const PartitionIndex p : situation.eligible) total_ += weights_[p] = weight(p);
    };
    weigh_by([&](PartitionIndex p) { return p < shares.size() ? shares[p] : 0; });
    weigh_by([&](PartitionIndex p) { return situation.capacities[p].rate(); });
    weigh_by([](PartitionIndex) { return 1.0; });
  }

  /// They add up to 1.
  double operator[](PartitionIndex partition) const { return weights_[partition] / total_; }

 private:
  std::array<double, kMaxPartitions> weights_{};
  double total_ = 0;
};

}  // namespace

PartitionIndex draw_by_shares(const Situation& situation, std::span<const double> shares) {
  const EligibleWeights weights(situation, shares);
  double rest = situation.policy_state.random.uniform();
  PartitionIndex drawn = *situation.eligible.begin();
  for (const PartitionIndex p : situation.eligible) {
    if (weights[p] <= 0) continue;
    drawn = p;
    rest -= weights[p];
    if (rest < 0) break;
  }
  return drawn;
}

PartitionIndex take_turn_by_shares(const Situation& situation, std::span<const double> shares) {
  const EligibleWeights weights(situation, shares);
  std::vector<double>& credit = situation.policy_state.credit;
  const auto due = [&](PartitionIndex p) { return credit[p] + weights[p]; };
  std::optional<PartitionIndex> richest;
  for (const PartitionIndex p : situation.eligible) {
    if (weights[p] > 0 && (!richest || due(p) > due(*richest))) richest = p;
  }
  const PartitionIndex next = richest.value_or(*situation.eligible.begin());
  // An array uses up a turn for each task, unless it is spread over several partitions.
  const bool spread = !more_for_array(situation, {next}, situation.eligible).empty();
  const double turns = spread ? 1 : situation.job.array_tasks;
  for (const PartitionIndex p : situation.eligible) credit[p] += turns * weights[p];
  credit[next] -= turns;
  return next;
}

PartitionSet more_for_array(const Situation& situation, PartitionSet listed, PartitionSet among) {
  const JobRequest& job = situation.job;
  PartitionSet more;
  if (job.array_tasks <= 1) return more;
  const auto tasks_in = [&](PartitionIndex p) {
    return std::floor(situation.capacities[p].own_cpus / situation.width);
  };
  double unplaced = job.array_tasks;
  for (const PartitionIndex p : listed) unplaced -= tasks_in(p);
  for (const PartitionIndex p : situation.capacities.largest_first().only(among - listed)) {
    if (unplaced <= 0) break;
    more.insert(p);
    unplaced -= tasks_in(p);
  }
  return more;
}

Choice one_or_spread(const Situation& situation, PartitionIndex chosen, std::string_view reason,
                     std::optional<PartitionSet> among) {
  Choice choice{{chosen}, reason};
  const PartitionSet more = more_for_array(situation, {chosen}, among.value_or(situation.eligible));
  if (more.empty()) return choice;
  for (const PartitionIndex p : situation.capacities.fastest_first().only(more)) {
    choice.partitions.push_back(p);
  }
  choice.reason = kArrayReason;
  return choice;
}

std::vector<double> equal_shares(const Capacities& capacities) {
  std::vector<double> shares = capacities.shares();
  const auto up = std::ranges::count_if(shares, [](double share) { return share > 0; });
  for (double& share : shares) share = share > 0 ? 1 / static_cast<double>(up) : 0;
  return shares;
}

Seconds expected_wait(const Situation& situation, PartitionIndex partition) {
  if (starts_at_once(situation, partition)) return Seconds{0};
  double running = 0;
  double waiting = 0;
  double rate = 0;
  for (const PartitionIndex p : situation.capacities.overlapping(partition)) {
    running += situation.loads[p].running_work;
    waiting += situation.loads[p].waiting_work;
    rate += situation.capacities[p].rate();
  }
  if (rate == 0) return kUnlimited;
  // All waiting work goes first, but only enough of the running work to free the job's CPUs.
  const PartitionLoad& load = situation.loads[partition];
  const double lacking = situation.width - (load.waiting_jobs > 0 ? 0 : load.idle_cpus);
  const double busy = std::max(1.0, situation.capacities[partition].cpus - load.idle_cpus);
  return Seconds{(waiting + running * std::min(1.0, lacking / busy)) / rate};
}

}  // namespace shunt
