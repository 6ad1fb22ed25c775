#include "sim_harness/papers/taxonomy/service_rules.hpp"

#include <array>

#include "policy_core/support/random.hpp"
#include "sim_harness/papers/taxonomy/pull_scheduler.hpp"

namespace shunt::sim {
namespace {

/// Draws among the sources with a job, or only among those with the most. Visits take no time, so
/// those to empty sources change nothing.
class DrawnSource : public ServiceRule {
 public:
  DrawnSource(std::uint64_t seed, bool longest_only) : random_(seed), longest_only_(longest_only) {}

  std::optional<Source> pick(PartitionIndex server, const SourceQueues& queues) override {
    candidates_.clear();
    std::size_t longest = 0;
    for (auto source = queues.next(server); source; source = queues.next(server, *source)) {
      const std::size_t length = longest_only_ ? queues.length(server, *source) : 0;
      if (length > longest) candidates_.clear();
      longest = std::max(longest, length);
      if (length == longest) candidates_.push_back(*source);
    }
    if (candidates_.empty()) return std::nullopt;
    return candidates_[random_.below(candidates_.size())];
  }

 private:
  Random random_;
  bool longest_only_;
  std::vector<Source> candidates_;
};

class NextSource : public ServiceRule {
 public:
  explicit NextSource(Cycle cycle) : cycle_(cycle) {}

  std::optional<Source> pick(PartitionIndex server, const SourceQueues& queues) override {
    Stay& stay = stays_[server];
    const auto oldest = stay.visits_left > 0 ? queues.oldest(server, stay.source) : std::nullopt;
    if (!oldest || (cycle_.gated && *oldest >= stay.gate)) {
      stay.visits_left = 0;
      std::optional<Source> next = queues.next(server, stay.source);
      if (!next) next = queues.next(server);
      if (!next) return std::nullopt;
      stay = {*next, cycle_.visits, queues.end_of_arrivals()};
    }
    --stay.visits_left;
    return stay.source;
  }

 private:
  struct Stay {
    Source source = -1;
    std::size_t visits_left = 0;
    JobIndex gate = 0;
  };

  Cycle cycle_;
  std::array<Stay, kMaxPartitions> stays_{};
};

class ShortestLimit : public ServiceRule {
  Source source_of(const TraceJob& job) const override { return job.limit; }

  std::optional<Source> pick(PartitionIndex server, const SourceQueues& queues) override {
    return queues.next(server);
  }
};

template <typename Rule, typename... Arguments>
SchedulerFactory pulling(std::size_t batch, Arguments... arguments) {
  return [=](Simulation& simulation) {
    return std::make_unique<PullScheduler>(simulation, std::make_unique<Rule>(arguments...), batch);
  };
}

}  // namespace

SchedulerFactory random_service(std::uint64_t seed, std::size_t batch) {
  return pulling<DrawnSource>(batch, seed, false);
}

SchedulerFactory cyclic_service(Cycle cycle) { return pulling<NextSource>(cycle.batch, cycle); }

SchedulerFactory longest_queue_service(std::uint64_t seed) {
  return pulling<DrawnSource>(1, seed, true);
}

SchedulerFactory shortest_job_service() { return pulling<ShortestLimit>(1); }

}  // namespace shunt::sim
