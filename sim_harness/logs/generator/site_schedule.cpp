#include "sim_harness/logs/generator/site_schedule.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <vector>

namespace shunt::sim {
namespace {

class SiteScheduler {
 public:
  SiteScheduler(std::span<const MadeUpPartition> partitions, std::uint32_t gpus_per_user)
      : partitions_(partitions), gpus_per_user_(gpus_per_user) {
    for (const MadeUpPartition& partition : partitions) {
      nodes_.emplace_back(partition.nodes, Node{partition.units});
    }
  }

  void run(std::span<MadeUpJob> jobs) {
    while (!jobs.empty() || !ends_.empty()) {
      const bool arrives =
          !jobs.empty() && (ends_.empty() || jobs[0].submit < ends_.begin()->first);
      const double now = arrives ? jobs[0].submit : ends_.begin()->first;
      for (; !ends_.empty() && ends_.begin()->first == now; ends_.erase(ends_.begin())) {
        finish(*ends_.begin()->second);
      }
      for (; !jobs.empty() && jobs[0].submit == now; jobs = jobs.subspan(1)) {
        waiting_.push_back(jobs.data());
      }
      start_jobs(now);
    }
  }

 private:
  struct Node {
    std::uint32_t free;
    std::multimap<double, const MadeUpJob*> by_limit;  ///< Its jobs, by when their time is up.
  };
  /// A backfill reservation for a partition's oldest waiting job: the node, the time, and the units
  /// that will be spare beside it.
  struct Promise {
    std::uint32_t node;
    double time;
    std::uint32_t spare;
  };

  std::uint32_t gpus_of(const MadeUpJob& job) const {
    return partitions_[job.partition].has_gpus ? job.units : 0;
  }

  void finish(const MadeUpJob& job) {
    Node& node = nodes_[job.partition][job.node];
    node.free += job.units;
    std::erase_if(node.by_limit, [&](const auto& entry) { return entry.second == &job; });
    gpus_held_[job.user] -= gpus_of(job);
  }

  Promise promise_to(const MadeUpJob& job) const {
    Promise best{0, std::numeric_limits<double>::infinity(), 0};
    for (std::uint32_t n = 0; n < nodes_[job.partition].size(); ++n) {
      std::uint32_t free = nodes_[job.partition][n].free;
      for (const auto& [time, other] : nodes_[job.partition][n].by_limit) {
        free += other->units;
        if (free >= job.units && time < best.time) best = {n, time, free - job.units};
      }
    }
    return best;
  }

  /// Starts the job on the fullest node that has room, unless that would delay the promised job.
  bool try_to_start(MadeUpJob& job, double now, std::optional<Promise>& promise) {
    std::vector<Node>& nodes = nodes_[job.partition];
    const auto outlasts_promise = [&](std::uint32_t n) {
      return promise && promise->node == n && now + job.limit > promise->time;
    };
    std::optional<std::uint32_t> best;
    for (std::uint32_t n = 0; n < nodes.size(); ++n) {
      if (nodes[n].free < job.units || (outlasts_promise(n) && job.units > promise->spare))
        continue;
      if (!best || nodes[n].free < nodes[*best].free) best = n;
    }
    if (!best) return false;
    if (outlasts_promise(*best)) promise->spare -= job.units;
    job.start = now;
    job.node = *best;
    nodes[*best].free -= job.units;
    nodes[*best].by_limit.emplace(now + job.limit, &job);
    gpus_held_[job.user] += gpus_of(job);
    ends_.emplace(now + job.run, &job);
    return true;
  }

  void start_jobs(double now) {
    std::vector<std::optional<Promise>> promises(partitions_.size());
    std::size_t kept = 0;
    for (MadeUpJob* job : waiting_) {
      if (job->given_up <= now) continue;
      if (gpus_held_[job->user] + gpus_of(*job) <= gpus_per_user_) {
        std::optional<Promise>& promise = promises[job->partition];
        if (try_to_start(*job, now, promise)) continue;
        if (!promise) promise = promise_to(*job);
      }
      waiting_[kept++] = job;
    }
    waiting_.resize(kept);
  }

  std::span<const MadeUpPartition> partitions_;
  std::uint32_t gpus_per_user_;
  std::vector<std::vector<Node>> nodes_;
  std::vector<MadeUpJob*> waiting_;
  std::multimap<double, const MadeUpJob*> ends_;
  std::map<std::uint32_t, std::uint32_t> gpus_held_;
};

}  // namespace

void schedule_site(std::span<const MadeUpPartition> partitions, std::uint32_t gpus_per_user,
                   std::span<MadeUpJob> jobs) {
  SiteScheduler(partitions, gpus_per_user).run(jobs);
}

}  // namespace shunt::sim
