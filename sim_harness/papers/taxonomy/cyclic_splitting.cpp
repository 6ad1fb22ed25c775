#include "sim_harness/papers/taxonomy/cyclic_splitting.hpp"

#include <set>

#include "sim_harness/replay/schedulers/backfill_scheduler.hpp"
#include "sim_harness/replay/simulation.hpp"

namespace shunt::sim {
namespace {

class CyclicSplitting : public BackfillScheduler {
 public:
  explicit CyclicSplitting(Simulation& simulation)
      : BackfillScheduler(simulation, true),
        replay_(simulation),
        dealt_(simulation.scenario().trace.users.size()) {}

  void enqueue(const WaitingJob& waiting) override {
    const PartitionList& listed = replay_.listed(waiting.job);
    const bool revised = withdrawn_.erase(waiting.job) > 0;
    if (revised || listed.size() == 1) return BackfillScheduler::enqueue(waiting);
    const std::size_t turn = dealt_[replay_.scenario().trace.jobs[waiting.job].user]++;
    BackfillScheduler::enqueue(
        replay_.reassign(waiting.job, {listed[turn % listed.size()]}, "the user's next in turn"));
  }

  /// A job is dealt once. To deal it again would undo its revision.
  void withdraw(JobIndex job) override {
    BackfillScheduler::withdraw(job);
    withdrawn_.insert(job);
  }

 private:
  Simulation& replay_;
  std::vector<std::size_t> dealt_;
  std::set<JobIndex> withdrawn_;
};

}  // namespace

SchedulerFactory cyclic_splitting() {
  return [](Simulation& simulation) { return std::make_unique<CyclicSplitting>(simulation); };
}

}  // namespace shunt::sim
