#include "sim_harness/replay/schedulers/conservative_backfill.hpp"

#include <map>

#include "sim_harness/replay/schedulers/idle_timeline.hpp"
#include "sim_harness/replay/simulation.hpp"

namespace shunt::sim {
namespace {

/// Slurm's bf_max_job_test, which counts a job once for each of its partitions. Here the
/// partitions have equal parts of it.
constexpr std::size_t kMostReservations = 500;

class ConservativeBackfill : public Scheduler {
 public:
  explicit ConservativeBackfill(Simulation& simulation)
      : simulation_(simulation),
        machine_(simulation.machine()),
        lanes_(machine_.partitions()),
        depth_(kMostReservations / lanes_.size()) {}

  void enqueue(const WaitingJob& waiting) override {
    for (const PartitionIndex p : simulation_.listed(waiting.job)) {
      lanes_[p].queue.emplace(waiting.job, waiting);
    }
  }

  void released(const RunningJob& running) override {
    holds_.erase({running.deadline, running.job});
  }

  void pass() override {
    reservations_.clear();
    planned_.reset();
    open_ = {};
    for (PartitionIndex p = 0; p < lanes_.size(); ++p) {
      lanes_[p].next = lanes_[p].queue.begin();
      lanes_[p].reserved = 0;
      if (!lanes_[p].queue.empty()) open_.insert(p);
    }
    while (const WaitingJob* oldest = next_job()) examine(*oldest);
  }

 private:
  struct Lane {
    std::map<JobIndex, WaitingJob> queue;
    std::map<JobIndex, WaitingJob>::iterator next;
    std::size_t reserved = 0;
  };
  struct Portion {
    std::size_t group;
    std::uint32_t cpus;
  };

  /// Null once nothing more can start.
  const WaitingJob* next_job() const {
    const WaitingJob* oldest = nullptr;
    bool room = false;
    for (const PartitionIndex p : open_) {
      const WaitingJob& waiting = lanes_[p].next->second;
      if (oldest == nullptr || waiting.job < oldest->job) oldest = &waiting;
      room = room || machine_.idle(p) > 0;
    }
    return room ? oldest : nullptr;
  }

  void examine(WaitingJob waiting) {
    const PartitionList& listed = simulation_.listed(waiting.job);
    const auto* place = std::ranges::find_if(listed, [&](PartitionIndex p) {
      return open_.contains(p) && waiting.cpus <= machine_.idle(p) &&
             delays_none(claim(waiting, p));
    });
    const bool starts = place != listed.end();
    for (const PartitionIndex p : listed) {
      Lane& lane = lanes_[p];
      if (open_.contains(p)) {
        if (!starts) reservations_.push_back(claim(waiting, p));
        lane.reserved += starts ? 0 : 1;
        if (++lane.next == lane.queue.end() || lane.reserved == depth_) open_.erase(p);
      }
      if (starts) lane.queue.erase(waiting.job);
    }
    if (starts) start(waiting, *place);
  }

  IdleTimeline::Claim claim(const WaitingJob& waiting, PartitionIndex partition) const {
    return {machine_.groups(partition), waiting.cpus, waiting.limit};
  }

  /// Reservations are costly to place, so only as many are as it takes to refuse the job.
  bool delays_none(const IdleTimeline::Claim& wanted) {
    if (reservations_.empty()) return true;
    if (!planned_) {
      timeline_.restart(simulation_.now(), machine_.idle_by_group());
      for (const auto& [key, portion] : holds_) {
        timeline_.add_release(key.first, portion.group, portion.cpus);
      }
      planned_ = 0;
    }
    while (timeline_.fits_now(wanted)) {
      if (*planned_ == reservations_.size()) return true;
      timeline_.reserve(reservations_[(*planned_)++]);
    }
    return false;
  }

  void start(const WaitingJob& waiting, PartitionIndex partition) {
    const std::span<const std::uint32_t> idle = machine_.idle_by_group();
    const std::vector<std::uint32_t> before(idle.begin(), idle.end());
    simulation_.start(waiting, partition);
    for (const std::size_t group : machine_.groups(partition)) {
      if (before[group] == idle[group]) continue;
      holds_.emplace(std::pair(simulation_.now() + waiting.limit, waiting.job),
                     Portion{group, before[group] - idle[group]});
    }
    if (planned_) timeline_.reserve(claim(waiting, partition));
  }

  Simulation& simulation_;
  const Machine& machine_;
  std::vector<Lane> lanes_;
  std::size_t depth_;
  std::multimap<std::pair<double, JobIndex>, Portion> holds_;  ///< Of running jobs, by deadline.

  // For the pass under way.
  PartitionSet open_;
  std::vector<IdleTimeline::Claim> reservations_;
  std::optional<std::size_t> planned_;  ///< How many of them are in the timeline, once it is made.
  IdleTimeline timeline_;
};

}  // namespace

SchedulerFactory conservative_backfill() {
  return [](Simulation& simulation) { return std::make_unique<ConservativeBackfill>(simulation); };
}

}  // namespace shunt::sim
