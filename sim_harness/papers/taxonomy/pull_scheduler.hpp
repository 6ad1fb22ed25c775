#pragma once

#include <memory>

#include "sim_harness/papers/taxonomy/source_queues.hpp"
#include "sim_harness/replay/scheduler.hpp"

namespace shunt::sim {

class Simulation;

/// Where a free server looks for work.
class ServiceRule {
 public:
  virtual ~ServiceRule() = default;

  virtual Source source_of(const TraceJob& job) const { return job.user; }
  /// A source with a job for this server; nothing only if there is none.
  virtual std::optional<Source> pick(PartitionIndex server, const SourceQueues& queues) = 0;
};

/// Server-initiative scheduling (Wang and Morris): jobs wait at their sources until a partition
/// with an idle CPU takes up to `batch` of them. It starts those in order before it takes more, so
/// a wide job is not passed for ever, and nothing is backfilled.
class PullScheduler : public Scheduler {
 public:
  PullScheduler(Simulation& simulation, std::unique_ptr<ServiceRule> rule, std::size_t batch);

  void enqueue(const WaitingJob& waiting) override;
  void released(const RunningJob& /*running*/) override {}
  void pass() override;
  void withdraw(JobIndex job) override;

 private:
  struct Taken {
    WaitingJob waiting;
    std::size_t turn;  ///< Counts over all servers.
  };

  Source source_of(JobIndex job) const;
  bool start_next(PartitionIndex server);
  void pull(PartitionIndex server);
  bool can_start(const Taken& taken, PartitionIndex partition) const;

  Simulation& simulation_;
  std::unique_ptr<ServiceRule> rule_;
  std::size_t batch_;
  PartitionList servers_;
  SourceQueues queues_;
  std::vector<std::deque<Taken>> taken_;
  /// The server and turn of each job that was withdrawn after it had been taken.
  std::map<JobIndex, std::pair<PartitionIndex, std::size_t>> withdrawn_;
  std::size_t turns_ = 0;
};

}  // namespace shunt::sim
