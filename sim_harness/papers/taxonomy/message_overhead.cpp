#include "sim_harness/papers/taxonomy/message_overhead.hpp"

#include <algorithm>
#include <deque>
#include <map>

#include "sim_harness/replay/simulation.hpp"

namespace shunt::sim {
namespace {

using JobQueue = std::deque<WaitingJob>;

/// Before the first younger job, so that a revised one keeps its place.
void insert_by_age(JobQueue& queue, const WaitingJob& waiting) {
  queue.insert(
      std::ranges::find_if(queue, [&](const auto& other) { return other.job > waiting.job; }),
      waiting);
}

void erase_job(JobQueue& queue, JobIndex job) {
  std::erase_if(queue, [&](const WaitingJob& waiting) { return waiting.job == job; });
}

/// Sources and servers that spend time on messages. A source handles them in order of arrival.
class MessagingScheduler : public Scheduler {
 public:
  MessagingScheduler(Simulation& simulation, double overhead, std::vector<double>& delivered)
      : simulation_(simulation),
        overhead_(overhead),
        held_(simulation.machine().partitions()),
        withdrawals_(simulation.scenario().trace.jobs.size()),
        source_free_at_(simulation.scenario().trace.users.size()),
        delivered_(delivered) {
    delivered.assign(simulation.scenario().trace.jobs.size(), kNever);
  }

  void pass() override {
    while (next_wakeup() <= simulation_.now()) timers_.extract(timers_.begin()).mapped()();
  }

  double next_wakeup() const override {
    if (timers_.empty()) return kNever;
    return timers_.begin()->first;
  }

  void withdraw(JobIndex job) override {
    ++withdrawals_[job];
    for (JobQueue& held : held_) erase_job(held, job);
  }

 protected:
  void at(double time, std::function<void()> step) { timers_.emplace(time, std::move(step)); }
  void after_one_message(std::function<void()> step) {
    at(simulation_.now() + overhead_, std::move(step));
  }

  /// Returns when the source will have read or written that many more messages.
  double occupy_source(std::size_t source, int messages) {
    double& free_at = source_free_at_[source];
    return free_at = std::max(free_at, simulation_.now()) + messages * overhead_;
  }

  std::size_t source_of(JobIndex job) const { return simulation_.scenario().trace.jobs[job].user; }

  void start_held(PartitionIndex server) {
    simulation_.start(held_[server].front(), server);
    held_[server].pop_front();
  }

  /// The results of these jobs have just been written to their common source.
  void deliver(std::span<const JobIndex> jobs) {
    const double read = occupy_source(source_of(jobs.front()), 1);
    for (const JobIndex job : jobs) delivered_[job] = read;
  }

  Simulation& simulation_;
  double overhead_;
  std::vector<JobQueue> held_;              ///< By server.
  std::vector<std::uint32_t> withdrawals_;  ///< By job.

 private:
  std::multimap<double, std::function<void()>> timers_;
  std::vector<double> source_free_at_;
  std::vector<double>& delivered_;
};

class SplittingByMessages : public MessagingScheduler {
 public:
  using MessagingScheduler::MessagingScheduler;

  void enqueue(const WaitingJob& waiting) override {
    const std::size_t source = source_of(waiting.job);
    const PartitionList& listed = simulation_.listed(waiting.job);
    const PartitionIndex server = listed[dealt_[source]++ % listed.size()];
    at(occupy_source(source, 1), [this, server, waiting, withdrawals = withdrawals_[waiting.job]] {
      if (withdrawals != withdrawals_[waiting.job]) return;
      withdrawals > 0 ? insert_by_age(held_[server], waiting) : held_[server].push_back(waiting);
      read_next(server);
    });
  }

  void released(const RunningJob& running) override {
    after_one_message([this, job = running.job, server = running.partition] {
      deliver({&job, 1});
      busy_.erase(server);
      read_next(server);
    });
  }

 private:
  void read_next(PartitionIndex server) {
    if (busy_.contains(server) || held_[server].empty()) return;
    busy_.insert(server);
    after_one_message(
        [this, server] { held_[server].empty() ? busy_.erase(server) : start_held(server); });
  }

  std::map<std::size_t, std::size_t> dealt_;
  PartitionSet busy_;
};

class ServiceByMessages : public MessagingScheduler {
 public:
  ServiceByMessages(Simulation& simulation, double overhead, std::vector<double>& delivered)
      : MessagingScheduler(simulation, overhead, delivered),
        waiting_(simulation.scenario().trace.users.size()),
        polled_(held_.size()),
        finished_(held_.size()) {
    for (PartitionIndex server = 0; server < held_.size(); ++server) {
      polled_[server] = server;
      poll_next(server);
    }
  }

  void enqueue(const WaitingJob& waiting) override {
    JobQueue& queue = waiting_[source_of(waiting.job)];
    withdrawals_[waiting.job] > 0 ? insert_by_age(queue, waiting) : queue.push_back(waiting);
  }

  void withdraw(JobIndex job) override {
    MessagingScheduler::withdraw(job);
    erase_job(waiting_[source_of(job)], job);
  }

  void released(const RunningJob& running) override {
    finished_[running.partition].push_back(running.job);
    at(simulation_.now(), [this, server = running.partition] { go_on(server); });
  }

 private:
  void go_on(PartitionIndex server) {
    if (!held_[server].empty()) return start_held(server);
    if (finished_[server].empty()) return poll_next(server);
    after_one_message([this, server] {
      deliver(finished_[server]);
      finished_[server].clear();
      poll_next(server);
    });
  }

  void poll_next(PartitionIndex server) {
    // User 0 stands for an unknown user and is no source.
    polled_[server] = polled_[server] % (waiting_.size() - 1) + 1;
    after_one_message([this, server] {
      at(occupy_source(polled_[server], 2), [this, server] { read_reply(server); });
    });
  }

  void read_reply(PartitionIndex server) {
    JobQueue& queue = waiting_[polled_[server]];
    const auto lists_it = [&](const WaitingJob& waiting) {
      return simulation_.listed(waiting.job).members().contains(server);
    };
    std::ranges::copy_if(queue, std::back_inserter(held_[server]), lists_it);
    std::erase_if(queue, lists_it);
    after_one_message([this, server] { go_on(server); });
  }

  std::vector<JobQueue> waiting_;                ///< By source.
  std::vector<std::size_t> polled_;              ///< The source that each server is at.
  std::vector<std::vector<JobIndex>> finished_;  ///< Of each server's batch.
};

template <typename Messaging>
SchedulerFactory messaging(double overhead, std::vector<double>& delivered) {
  return [overhead, &delivered](Simulation& simulation) {
    return std::make_unique<Messaging>(simulation, overhead, delivered);
  };
}

}  // namespace

SchedulerFactory cyclic_splitting_with_overhead(double overhead, std::vector<double>& delivered) {
  return messaging<SplittingByMessages>(overhead, delivered);
}

SchedulerFactory cyclic_service_with_overhead(double overhead, std::vector<double>& delivered) {
  return messaging<ServiceByMessages>(overhead, delivered);
}

}  // namespace shunt::sim
