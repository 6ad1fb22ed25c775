#pragma once

#include "sim_harness/replay/scenario.hpp"
#include "sim_harness/replay/schedulers/slurm/need.hpp"
#include "sim_harness/replay/schedulers/slurm/needs.hpp"
#include "sim_harness/replay/schedulers/slurm/owners.hpp"

namespace shunt::waiting {

using sim::JobIndex;

/// How a job's wait ended.
enum class Fate : std::uint8_t { started, cancelled, still_waiting };

/// A step in a job's life. Of those at one instant, ends come first.
struct Event {
  enum class Kind : std::uint8_t { ends, starts, leaves_queue, joins_queue };

  double time;
  Kind kind;
  JobIndex job;

  auto operator<=>(const Event&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// Jobs that have the same owner and ask for the same, and so wait for the same reason.
struct AlikeJobs {
  std::uint32_t user = 0;
  sim::Owners::Id owner = 0;
  PartitionIndex home = 0;
  PartitionSet listed;  ///< Its home, and the other partitions in which it waited.
  /// The other partitions that have its kind of hardware, and a long enough time limit.
  PartitionSet others;
  sim::Need need;
  bool uses_gpus = false;
  /// It ran in a GPU partition, but the log does not say on how many GPUs.
  bool hides_gpus = false;
};

/// What really happened on a cluster, as far as its log and its description tell. Unlike a replay's
/// scenario it has every partition, and the jobs that never finished.
class History {
 public:
  History(sim::Trace trace, const Config& config);
  History(const History&) = delete;
  History& operator=(const History&) = delete;

  /// Its jobs are oldest first. A job's `recorded_wait` lasts until it left the queue, or else
  /// until the log ends.
  const sim::Scenario& scenario() const { return scenario_; }
  const sim::TraceJob& job(JobIndex job) const { return scenario_.trace.jobs[job]; }
  const Cluster& cluster() const { return scenario_.machine; }
  const SchedulerModel& model() const { return model_; }
  const sim::Owners& owners() const { return owners_; }

  Fate fate(JobIndex job) const { return rows_[job].fate; }
  /// Above 1 for the tasks of an array that never started, which share one row of the log.
  std::uint32_t copies(JobIndex job) const { return rows_[job].copies; }
  const std::vector<AlikeJobs>& classes() const { return classes_; }
  std::uint32_t class_index(JobIndex job) const { return class_of_job_[job]; }
  const AlikeJobs& class_of(JobIndex job) const { return classes_[class_of_job_[job]]; }
  /// Where it ran, or else its home.
  PartitionIndex ran_in(JobIndex index) const;
  /// In order of time.
  const std::vector<Event>& events() const { return events_; }

  /// What such a job would need outside its home. Any model of GPU will do. If the log hides its
  /// GPUs, it needs all those of a node.
  sim::Need need_as_guest(const AlikeJobs& jobs, PartitionIndex partition) const;
  /// A guest without GPUs is not counted on nodes that have some, nor the reverse.
  bool suits(const AlikeJobs& jobs, std::size_t group) const {
    return jobs.uses_gpus == (nodes_[group].gpus > 0);
  }
  /// One node of the group. A pool of CPUs counts as one node.
  const sim::NodeAmounts& node_of(std::size_t group) const { return nodes_[group]; }

  /// False if there are several partitions, and the log does not say which each job was in.
  bool knows_homes() const { return knows_homes_; }
  /// What the reader should know about the gaps in the log.
  const std::vector<std::string>& notes() const { return notes_; }

 private:
  struct Row {
    Fate fate = Fate::started;
    std::uint32_t copies = 1;
  };

  sim::Scenario gather(sim::Trace trace, const Config& config);
  void keep_placeable(sim::Scenario& scenario, bool of_this_cluster);
  void sort_into_classes();
  AlikeJobs describe(JobIndex index, PartitionSet long_enough, bool log_shows_gpus);
  bool could_hold(const AlikeJobs& jobs, PartitionIndex partition) const;
  void list_events();

  const SchedulerModel& model_;
  std::vector<Row> rows_;
  bool knows_homes_ = true;
  std::vector<std::string> notes_;
  sim::Scenario scenario_;
  sim::Owners owners_;
  sim::Needs needs_;  ///< The classes point into it.
  std::vector<sim::NodeAmounts> nodes_;
  std::vector<AlikeJobs> classes_;
  std::vector<std::uint32_t> class_of_job_;
  std::vector<Event> events_;
};

}  // namespace shunt::waiting
