#include "policy_core/status/job_note.hpp"
#include "sim_harness/replay/schedulers/run.hpp"
#include "sim_harness/replay/simulation.hpp"
#include "tests/parity/history.hpp"

namespace shunt::parity {
namespace {

/// Starts whatever fits, oldest first. It stages the incidents, and writes down what it is given.
class Witness : public sim::Scheduler {
 public:
  Witness(sim::Simulation& simulation, const History& history, Story& story)
      : simulation_(simulation),
        cluster_(history.config.cluster),
        incidents_(history.incidents),
        story_(story) {}

  void enqueue(const sim::WaitingJob& waiting) override {
    waiting_.insert_or_assign(waiting.job, waiting);
    nudged(waiting.job);
  }
  void withdraw(sim::JobIndex job) override { waiting_.erase(job); }
  void nudged(sim::JobIndex job) override {
    tell(story_[job], simulation_.now(), partition_names(cluster_, simulation_.listed(job)),
         waiting_.at(job).limit, simulation_.nudge(job));
  }
  void released(const sim::RunningJob& /*running*/) override {}
  bool reports_trouble() const override { return true; }
  double next_wakeup() const override {
    return incidents_.empty() ? sim::kNever : incidents_.front().time;
  }

  void pass() override {
    if (next_wakeup() == simulation_.now()) {
      stage(incidents_.front());
      incidents_ = incidents_.subspan(1);
    }
    std::erase_if(waiting_, [&](const auto& entry) { return try_to_start(entry.second); });
  }

 private:
  void stage(const Incident& incident) {
    using enum Incident::Kind;
    if (incident.kind == restart) return simulation_.restart_router();
    if (incident.kind == late_polls) return simulation_.delay_polls(incident.until);
    cluster_.partitions[incident.partition].up = incident.kind == resume;
    simulation_.update_cluster(cluster_);
  }

  bool try_to_start(const sim::WaitingJob& waiting) {
    for (const PartitionIndex p : simulation_.listed(waiting.job)) {
      if (!cluster_.partitions[p].up || simulation_.machine().idle(p) < waiting.cpus) continue;
      simulation_.start(waiting, p);
      return true;
    }
    return false;
  }

  sim::Simulation& simulation_;
  Cluster cluster_;
  std::span<const Incident> incidents_;
  Story& story_;
  std::map<sim::JobIndex, sim::WaitingJob> waiting_;
};

}  // namespace

Replayed replay_history(const History& history) {
  Replayed replayed;
  const sim::ReplayResult result =
      sim::replay(history.scenario, history.config, {.scheduler = [&](sim::Simulation& simulation) {
                    return std::make_unique<Witness>(simulation, history, replayed.story);
                  }});
  for (const sim::JobOutcome& job : result.jobs) {
    replayed.starts.push_back({job.start, job.partition});
  }
  return replayed;
}

}  // namespace shunt::parity
