#pragma once

#include <cmath>
#include <span>

#include "sim_harness/replay/machine.hpp"
#include "sim_harness/replay/schedulers/slurm/closures.hpp"
#include "sim_harness/replay/schedulers/slurm/need.hpp"

namespace shunt::sim {

struct Claim {
  Need need;
  PartitionIndex partition;
  double length;
  /// The reservation that the job runs in, as a position among the closures.
  std::optional<std::size_t> reservation;
  PartitionSet avoided;  ///< The job may use no node or CPU of these partitions.
};

/// How far ahead and how finely backfill plans.
struct Horizon {
  double window = HUGE_VAL;
  double resolution = 0;

  double round_down(double time) const {
    return resolution > 0 ? std::floor(time / resolution) * resolution : time;
  }
};

/// What a set of overlapping partitions has: who holds it now, and who is promised it later if
/// every job runs to its limit. The promises are a plan, which lasts for one pass.
class Resources {
 public:
  virtual ~Resources() = default;

  /// Drops all promises.
  virtual void new_plan(double now) = 0;
  /// A closure has become known, or has ended. new_plan() follows.
  virtual void closures_changed(double now) = 0;
  /// Whether the job could start now and break no promise or closure.
  virtual bool fits(const Claim& claim) = 0;
  /// Promises the job the earliest start that breaks no other promise, if that lies within the
  /// window.
  virtual void promise(const Claim& claim) = 0;
  /// Takes the resources for a job, directly after fits() has said yes. Returns the CPUs of each
  /// group, valid until the next call.
  virtual std::span<const Machine::Portion> take(JobIndex job, const Claim& claim) = 0;
  virtual void release(const RunningJob& running) = 0;
  /// Frees what a running job holds, to try whether preempting it would make room. new_plan() must
  /// come before the next fits().
  virtual void lift(const RunningJob& running) = 0;
  /// Undoes the latest lift() that is left, unless what the job held has been taken since. It then
  /// counts as released, and the result is false.
  virtual bool put_back() = 0;
  /// Appends the nodes that have an idle CPU and are not closed.
  virtual void list_free_nodes(double /*now*/, std::vector<FreeNode>& /*nodes*/) const {}
};

}  // namespace shunt::sim
