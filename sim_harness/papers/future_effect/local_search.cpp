#include "sim_harness/papers/future_effect/local_search.hpp"

#include <algorithm>
#include <numeric>

namespace shunt::reproduce {
namespace {

/// Each host's jobs as a linked list in order of arrival, with their ends.
class HostQueues {
 public:
  HostQueues(const sim::Scenario& scenario, std::vector<PartitionIndex>& hosts)
      : scenario_(scenario),
        hosts_(hosts),
        jobs_(static_cast<sim::JobIndex>(hosts.size())),
        previous_(scenario.machine.partitions.size()),
        next_(jobs_ + previous_.size(), jobs_),
        end_(next_.size()) {
    rewind();
    for (sim::JobIndex job = 0; job < jobs_; ++job) {
      sim::JobIndex& previous = previous_[hosts_[job]];
      end_[job] = end_after(end_[previous], job, hosts_[job]);
      next_[previous] = job;
      previous = job;
    }
  }

  /// Offers each job the other hosts. True if any moved.
  bool sweep() {
    constexpr double kRounding = 1e-6;
    bool moved = false;
    rewind();
    for (sim::JobIndex job = 0; job < jobs_; ++job) {
      PartitionIndex best = hosts_[job];
      double least = -remove(job, false) - kRounding;
      for (PartitionIndex host = 0; host < previous_.size(); ++host) {
        if (host == hosts_[job]) continue;
        const double cost = insert(job, host, false);
        if (cost >= least) continue;
        least = cost;
        best = host;
      }
      if (best != hosts_[job]) {
        remove(job, true);
        insert(job, best, true);
        moved = true;
      }
      previous_[best] = job;
    }
    return moved;
  }

 private:
  void rewind() { std::iota(previous_.begin(), previous_.end(), jobs_); }

  double end_after(double free_at, sim::JobIndex job, PartitionIndex host) const {
    return std::max(free_at, scenario_.trace.jobs[job].submit) + scenario_.run_time(job, host);
  }

  // The next three functions return the change in the sum of all end times, and make the change
  // only if `apply`.

  double shift(sim::JobIndex first, PartitionIndex host, double free_at, bool apply) {
    double change = 0;
    for (sim::JobIndex job = first; job < jobs_; job = next_[job]) {
      free_at = end_after(free_at, job, host);
      if (free_at == end_[job]) break;
      change += free_at - end_[job];
      if (apply) end_[job] = free_at;
    }
    return change;
  }

  double remove(sim::JobIndex job, bool apply) {
    const sim::JobIndex previous = previous_[hosts_[job]];
    if (apply) next_[previous] = next_[job];
    return shift(next_[job], hosts_[job], end_[previous], apply) - end_[job];
  }

  double insert(sim::JobIndex job, PartitionIndex host, bool apply) {
    const sim::JobIndex previous = previous_[host];
    const sim::JobIndex follower = next_[previous];
    const double end = end_after(end_[previous], job, host);
    if (apply) {
      next_[previous] = job;
      next_[job] = follower;
      end_[job] = end;
      hosts_[job] = host;
    }
    return end + shift(follower, host, end, apply);
  }

  const sim::Scenario& scenario_;
  std::vector<PartitionIndex>& hosts_;
  sim::JobIndex jobs_;
  /// For each host, its last job before the one that is being offered a move.
  std::vector<sim::JobIndex> previous_;
  /// next_ and end_ have an entry for each job, and then one for the head of each host's list.
  std::vector<sim::JobIndex> next_;
  std::vector<double> end_;
};

}  // namespace

std::vector<PartitionIndex> improve_by_moves(const sim::Scenario& scenario,
                                             std::vector<PartitionIndex> hosts) {
  HostQueues queues(scenario, hosts);
  while (queues.sweep()) continue;
  return hosts;
}

}  // namespace shunt::reproduce
