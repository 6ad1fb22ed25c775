#include "sim_harness/waiting/causes.hpp"

#include <algorithm>
#include <map>

#include "sim_harness/waiting/limit_watch.hpp"
#include "sim_harness/waiting/room.hpp"

namespace shunt::waiting {
namespace {

/// The most jobs and nodes that all surveys together look at, which takes a few seconds. Where a
/// survey at every event would cost more, surveys are spread evenly over the waiting.
constexpr double kMostSteps = 2e8;

/// Walks through a history, and at each instant surveys the queue: it takes the waiting jobs oldest
/// first, and finds what each is waiting for.
class Surveyor {
 public:
  Surveyor(const History& history, double since)
      : history_(history),
        since_(since),
        room_(history),
        watch_(history),
        classes_(history.classes().size()),
        has_left_(history.scenario().trace.jobs.size()),
        pairs_(partitions() * partitions()) {}

  Waiting run() {
    all_waiting_ = count_jobs();
    double now = since_;
    for (const Event& event : history_.events()) {
      while (now < event.time && waiting_ > 0) {
        room_.close_nodes_at(now);
        const double until = std::min(event.time, room_.next_closure_change());
        pass_time(until - now);
        now = until;
      }
      now = std::max(now, event.time);
      follow(event);
    }
    return collect();
  }

 private:
  struct ClassState {
    Split split;
    /// The last survey in which a job of this class found no room. Room only shrinks during a
    /// survey, so the class's later jobs need no test.
    std::uint64_t settled_in = 0;
    Cause cause = Cause::full;
    double* limit_seconds = nullptr;
  };

  std::size_t partitions() const { return history_.cluster().partitions.size(); }

  /// Counts the jobs of each group, and returns the seconds that all jobs waited from `since_` on.
  double count_jobs() {
    const sim::Trace& trace = history_.scenario().trace;
    for (const Partition& partition : history_.cluster().partitions) {
      found_.partitions.push_back({partition.name});
    }
    for (const std::string& user : trace.users) found_.users.push_back({user});
    double all_waiting = 0;
    for (JobIndex index = 0; index < trace.jobs.size(); ++index) {
      const sim::TraceJob& job = trace.jobs[index];
      const double left = job.submit + job.recorded_wait;
      if (left < since_) continue;
      const double waited = (left - std::max(job.submit, since_)) * history_.copies(index);
      all_waiting += waited;
      if (const Fate fate = history_.fate(index); fate != Fate::started) {
        Unstarted& unstarted = fate == Fate::cancelled ? found_.cancelled : found_.still_waiting;
        unstarted.jobs += history_.copies(index);
        unstarted.seconds += waited;
        continue;
      }
      for_groups_of(history_.class_of(index), [&](Group& group) {
        ++group.started;
        group.started_waits += job.recorded_wait;
      });
    }
    if (!trace.jobs.empty()) {
      const double first = std::max(trace.jobs.front().submit, since_);
      found_.period = std::max(0.0, trace.jobs.back().submit - first);
    }
    return all_waiting;
  }

  template <typename Add>
  void for_groups_of(const AlikeJobs& jobs, Add add) {
    add(found_.all);
    add(found_.partitions[jobs.home]);
    add(found_.users[jobs.user]);
    if (jobs.uses_gpus) add(found_.gpu_jobs);
  }

  void follow(const Event& event) {
    room_.follow(event);
    watch_.follow(event);
    const std::uint64_t copies = history_.copies(event.job);
    const std::uint64_t with_gpus = history_.class_of(event.job).uses_gpus ? 1 : 0;
    if (event.kind == Event::Kind::joins_queue) {
      queue_.push_back(event.job);
      waiting_ += copies;
      waiting_for_gpus_ += with_gpus;
    } else if (event.kind == Event::Kind::leaves_queue) {
      has_left_[event.job] = true;
      waiting_ -= copies;
      waiting_for_gpus_ -= with_gpus;
    }
  }

  /// Lets time pass during which no job starts or ends, and no node opens or closes.
  void pass_time(double seconds) {
    if (waiting_for_gpus_ > 0) idle_gpu_seconds_ += seconds * room_.idle_gpus();
    unassigned_ += seconds * static_cast<double>(waiting_);
    if (unassigned_ < next_survey_) return;
    const std::uint64_t steps_before = room_.steps();
    survey(std::exchange(unassigned_, 0) / static_cast<double>(waiting_));
    const std::uint64_t steps = queue_.size() + room_.steps() - steps_before;
    next_survey_ = all_waiting_ * static_cast<double>(steps) / kMostSteps;
  }

  /// Adds `seconds` for each waiting job to the cause that holds it back now.
  void survey(double seconds) {
    ++surveys_;
    std::erase_if(queue_, [&](JobIndex job) { return has_left_[job]; });
    for (const JobIndex job : queue_) {
      ClassState& state = classes_[history_.class_index(job)];
      std::uint32_t copies = history_.copies(job);
      while (copies > 0 && state.settled_in != surveys_ && finds_room(job, state, seconds)) {
        --copies;
      }
      if (copies == 0) continue;
      state.split[state.cause] += seconds * copies;
      if (state.cause == Cause::limit) *state.limit_seconds += seconds * copies;
    }
    room_.undo_claims();
  }

  /// Whether some partition has room for the job. If so, the job claims that room, and `seconds` go
  /// to that cause. If not, the cause is recorded for the job's whole class.
  bool finds_room(JobIndex job, ClassState& state, double seconds) {
    const AlikeJobs& jobs = history_.class_of(job);
    const auto limit = watch_.limit_on(job);
    if (limit) {
      state.limit_seconds = &at_limit_[{*limit, jobs.user}];
    } else if (claims_at_home(jobs)) {
      state.split[Cause::room_at_home] += seconds;
      return true;
    } else if (claims_elsewhere(jobs, seconds)) {
      state.split[Cause::room_elsewhere] += seconds;
      return true;
    }
    state.settled_in = surveys_;
    state.cause = limit ? Cause::limit : Cause::full;
    return false;
  }

  bool claims_at_home(const AlikeJobs& jobs) {
    for (const PartitionIndex partition : jobs.listed) {
      if (!room_.fits(jobs, partition)) continue;
      room_.claim();
      return true;
    }
    return false;
  }

  /// Of several partitions with room, one that is open to all is counted, and then the idlest.
  bool claims_elsewhere(const AlikeJobs& jobs, double seconds) {
    IdlePair* const from_home = &pairs_[jobs.home * partitions()];
    std::optional<std::tuple<bool, double, PartitionIndex>> best;
    for (const PartitionIndex other : jobs.others) {
      if (!room_.fits(jobs, other)) continue;
      from_home[other].seconds_with_room += seconds;
      from_home[other].gpu_jobs = from_home[other].gpu_jobs || jobs.uses_gpus;
      from_home[other].hidden_gpus = jobs.hides_gpus;
      const PartitionAccess& access = history_.cluster().partitions[other].access;
      const std::tuple rank(access.accounts.allow.empty() && access.groups.empty(),
                            room_.idle_share(other, jobs.uses_gpus), other);
      best = std::max(best.value_or(rank), rank);
    }
    if (!best || !room_.fits(jobs, std::get<2>(*best))) return false;
    room_.claim();
    from_home[std::get<2>(*best)].seconds += seconds;
    return true;
  }

  Waiting collect() {
    for (std::size_t position = 0; position < classes_.size(); ++position) {
      for_groups_of(history_.classes()[position], [&](Group& group) {
        for (const Cause cause : kCauses) group.split[cause] += classes_[position].split[cause];
      });
    }
    for (const LimitWatch::Limit& limit : watch_.limits()) {
      found_.limits.push_back({limit.name, limit.from_the_log, limit.per_user});
    }
    for (const auto& [limit_and_user, seconds] : at_limit_) {
      found_.limits[limit_and_user.first].seconds += seconds;
      ++found_.limits[limit_and_user.first].users;
    }
    for (std::size_t position = 0; position < pairs_.size(); ++position) {
      if (pairs_[position].seconds_with_room == 0) continue;
      IdlePair& pair = found_.pairs.emplace_back(pairs_[position]);
      pair.from = found_.partitions[position / partitions()].name;
      pair.to = found_.partitions[position % partitions()].name;
    }
    found_.users.erase(found_.users.begin());  // It stands for a user that the log does not name.
    for (std::vector<Group>* groups : {&found_.partitions, &found_.users}) {
      std::erase_if(*groups,
                    [](auto& group) { return group.started == 0 && group.split.total() == 0; });
      std::ranges::stable_sort(*groups, std::greater{}, [](auto& g) { return g.split.total(); });
    }
    std::ranges::stable_sort(found_.limits, std::greater{}, &BindingLimit::seconds);
    std::ranges::stable_sort(found_.pairs, std::greater{}, &IdlePair::seconds);
    const auto shows_gpus = [](const AlikeJobs& jobs) {
      return jobs.uses_gpus && !jobs.hides_gpus;
    };
    if (std::ranges::any_of(history_.classes(), shows_gpus)) {
      found_.idle_gpu_seconds = idle_gpu_seconds_;
    }
    found_.by_node = room_.by_node();
    found_.knows_homes = history_.knows_homes();
    if (!found_.knows_homes) found_.partitions.clear();
    found_.notes = history_.notes();
    return std::move(found_);
  }

  const History& history_;
  double since_;
  Room room_;
  LimitWatch watch_;
  std::vector<ClassState> classes_;
  std::vector<JobIndex> queue_;  ///< Oldest first. Jobs that have left stay until the next survey.
  std::vector<bool> has_left_;
  std::uint64_t waiting_ = 0;
  std::uint64_t waiting_for_gpus_ = 0;
  std::uint64_t surveys_ = 0;
  double all_waiting_ = 0;
  double unassigned_ = 0;        ///< The waiting since the last survey.
  double next_survey_ = 0;       ///< The next survey comes when `unassigned_` reaches this.
  std::vector<IdlePair> pairs_;  ///< By home, and then by the other partition.
  std::map<std::pair<std::size_t, std::uint32_t>, double> at_limit_;
  double idle_gpu_seconds_ = 0;
  Waiting found_;
};

}  // namespace

Waiting explain_waiting(sim::Trace trace, const Config& config, double since) {
  const History history(std::move(trace), config);
  Waiting found = Surveyor(history, since).run();
  if (!found.by_node && found.all.split.total() > 0) {
    found.notes.emplace_back(
        "Free CPUs and memory are added up by partition, because the log or the configuration does "
        "not name the nodes. That overstates the room, since a job may not fit on any single "
        "node.");
  }
  return found;
}

}  // namespace shunt::waiting
