#include <fmt/core.h>

#include <map>

#include "policy_core/support/duration.hpp"
#include "sim_harness/replay/inference/inference.hpp"

namespace shunt::sim {
namespace {

/// One user's jobs may all be on hold.
constexpr std::size_t kUsersOfAnOutage = 2;

/// The jobs that wait in one place.
class LoggedQueue {
 public:
  void follow(const LoggedEvent& event, const TraceJob& job) {
    using enum LoggedEvent::Kind;
    const int waiting = event.kind == submit ? 1 : event.kind == start ? -1 : 0;
    if ((widths_[job.cpus] += waiting) == 0) widths_.erase(job.cpus);
    User& user = users_[job.user];
    unserved_ -= user.unserved() ? 1 : 0;
    user.waiting += waiting;
    user.running += event.kind == start ? 1 : event.kind == end ? -1 : 0;
    unserved_ += user.unserved() ? 1 : 0;
  }

  /// Then any scheduler would start a job, whatever its order and its limits.
  bool is_stalled(std::int64_t idle) const {
    return unserved_ >= kUsersOfAnOutage && widths_.rbegin()->first <= idle;
  }

 private:
  struct User {
    int waiting = 0;
    int running = 0;

    bool unserved() const { return waiting > 0 && running == 0; }
  };

  std::map<std::uint32_t, int> widths_;
  std::map<std::uint32_t, User> users_;
  std::size_t unserved_ = 0;
};

}  // namespace

void infer_outages(const Scenario& scenario, std::span<const LoggedEvent> events, Inferred& found) {
  LoggedRoom room(scenario);
  std::vector<LoggedQueue> queues(room.places());
  // Before its first start, the cluster may be full of jobs that the log lacks.
  std::optional<double> last_start;
  std::optional<double> stalled_since;
  for (const LoggedEvent& event : events) {
    const bool starts = event.kind == LoggedEvent::Kind::start;
    if (starts && last_start &&
        event.time - stalled_since.value_or(event.time) >= kUnexplainedWait) {
      found.outages.push_back({*last_start, event.time});
      found.sentences.push_back(fmt::format(
          "an outage of {} until the start of job {}: no job started, although those that waited "
          "had room for the last {}",
          format_rough_duration(Seconds{event.time - *last_start}),
          scenario.trace.job_label(scenario.trace.jobs[event.job]),
          format_rough_duration(Seconds{event.time - *stalled_since})));
    }
    if (starts) {
      last_start = event.time;
      stalled_since.reset();
    }
    room.follow(event);
    queues[room.place_of(event.job)].follow(event, scenario.trace.jobs[event.job]);
    for (std::size_t place = 0; place < queues.size() && !stalled_since; ++place) {
      if (queues[place].is_stalled(room.idle(place))) stalled_since = event.time;
    }
  }
}

}  // namespace shunt::sim
