#pragma once

namespace shunt {

/// A partition as of the last poll, plus the jobs routed since.
///
/// Work is CPUs x expected run time at speed 1, where a job with much memory counts as taking that
/// part of its nodes' CPUs. A job that waits for several partitions counts as
/// a whole job in each, while its work is divided among them by capacity.
struct PartitionLoad {
  double idle_cpus = 0;
  double running_jobs = 0;
  double waiting_jobs = 0;
  double waiting_cpus = 0;
  double running_work = 0;  ///< What is left of it.
  double waiting_work = 0;
  double listed_work = 0;  ///< Of the same waiting jobs, undivided.
  double departures = 0;   ///< Jobs that finished between the last two polls.
  /// Of jobs on their way here, which no other field counts. See Pending::in_transit.
  double incoming_cpus = 0;
  double idle_gpus = 0;  ///< On nodes that have an idle CPU.
  /// Of the GPU jobs alone, whose work is GPUs x expected run time.
  double waiting_gpus = 0;
  double running_gpu_work = 0;
  double waiting_gpu_work = 0;

  double jobs() const { return running_jobs + waiting_jobs; }
  double backlog() const { return running_work + waiting_work; }
};

}  // namespace shunt
