#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "policy_core/support/text.hpp"
#include "sim_harness/replay/inference/inference.hpp"

namespace shunt::sim {
namespace {

/// The idle CPUs of one place over time.
class IdleHistory {
 public:
  void add(double time, std::int64_t idle) {
    if (!steps_.empty() && steps_.back().time == time) steps_.pop_back();
    if (steps_.empty() || steps_.back().idle != idle) steps_.push_back({time, idle});
  }

  /// For how long between two instants so many CPUs were idle, counted up to `enough`.
  double time_with(std::int64_t cpus, double from, double to, double enough) const {
    double total = 0;
    auto step = std::ranges::upper_bound(steps_, from, {}, &Step::time);
    for (; from < to && total < enough; ++step) {
      const double until = step == steps_.end() ? to : std::min(to, step->time);
      if (std::prev(step)->idle >= cpus) total += until - from;
      from = until;
    }
    return total;
  }

 private:
  struct Step {
    double time;
    std::int64_t idle;
  };

  std::vector<Step> steps_;
};

/// Finds the ceilings of one way to group jobs. A spell lasts while some job of a group waits.
class CeilingFinder {
 public:
  struct Group {
    std::string label;
    std::size_t place;
  };

  CeilingFinder(const Scenario& scenario, std::span<const IdleHistory> idle, Ceilings& ceilings,
                std::span<const Group> groups)
      : jobs_(scenario.trace.jobs),
        idle_(idle),
        ceilings_(ceilings),
        groups_(groups),
        states_(groups.size()) {}

  void follow(const LoggedEvent& event) {
    const std::uint32_t group = ceilings_.jobs[event.job].group;
    State& state = states_[group];
    const TraceJob& job = jobs_[event.job];
    if (!state.waiting.empty() && event.time > state.since) {
      state.stretches.push_back({state.since, event.time, state.held, *state.waiting.begin()});
    }
    state.since = event.time;
    if (event.kind == LoggedEvent::Kind::end) {
      state.held -= ceilings_.amount_of(job);
    } else if (event.kind == LoggedEvent::Kind::submit) {
      state.waiting.insert(job.cpus);
      state.jobs.push_back(event.job);
    } else {
      state.waiting.erase(state.waiting.find(job.cpus));
      state.held += ceilings_.amount_of(job);
      state.peak = std::max(state.peak, state.held);
      if (state.waiting.empty()) close_spell(state, groups_[group].place);
    }
  }

  void describe(std::vector<std::string>& sentences) const {
    for (std::size_t group = 0; group < groups_.size(); ++group) {
      const State& state = states_[group];
      if (state.spells == 0) continue;
      const std::string most = state.lowest == state.highest
                                   ? std::to_string(state.lowest)
                                   : fmt::format("{} to {}", state.lowest, state.highest);
      sentences.push_back(
          fmt::format("a ceiling of {} {} for {}: {} time{}, jobs waited at it beside idle CPUs",
                      most, ceilings_.counts_cpus ? "CPUs" : "running jobs", groups_[group].label,
                      state.spells, state.spells == 1 ? "" : "s"));
    }
  }

 private:
  /// A part of a spell in which nothing happened to the group.
  struct Stretch {
    double from;
    double to;
    std::int64_t held;
    std::uint32_t narrowest;
  };
  struct State {
    std::int64_t held = 0;
    double since = 0;
    std::multiset<std::uint32_t> waiting;
    // Of the spell under way.
    std::vector<JobIndex> jobs;
    std::vector<Stretch> stretches;
    std::int64_t peak = 0;
    // Of those that had a ceiling.
    std::size_t spells = 0;
    std::int64_t lowest = INT64_MAX;
    std::int64_t highest = 0;
  };

  void close_spell(State& state, std::size_t place) {
    double missing = kUnexplainedWait;
    for (const auto& [from, to, held, narrowest] : state.stretches) {
      if (held == 0 || held + ceilings_.amount_of({.cpus = narrowest}) <= state.peak) continue;
      missing -= idle_[place].time_with(narrowest, from, to, missing);
    }
    if (missing <= 0) {
      const auto most = static_cast<std::uint32_t>(std::min<std::int64_t>(state.peak, UINT32_MAX));
      for (const JobIndex job : state.jobs) ceilings_.jobs[job].most = most;
      ++state.spells;
      state.lowest = std::min(state.lowest, state.peak);
      state.highest = std::max(state.highest, state.peak);
    }
    state.jobs.clear();
    state.stretches.clear();
    state.peak = 0;
  }

  std::span<const TraceJob> jobs_;
  std::span<const IdleHistory> idle_;
  Ceilings& ceilings_;
  std::span<const Group> groups_;
  std::vector<State> states_;
};

std::vector<IdleHistory> idle_histories(LoggedRoom room, std::span<const LoggedEvent> events) {
  std::vector<IdleHistory> histories(room.places());
  for (const LoggedEvent& event : events) {
    room.follow(event);
    for (std::size_t place = 0; place < histories.size(); ++place) {
      histories[place].add(event.time, room.idle(place));
    }
  }
  return histories;
}

/// By logged partition, and if `by_user` by user too.
std::vector<CeilingFinder::Group> form_groups(const Trace& trace, const LoggedRoom& room,
                                              bool by_user, Ceilings& ceilings) {
  std::vector<CeilingFinder::Group> groups;
  std::map<std::pair<std::uint32_t, std::string_view>, std::uint32_t> positions;
  for (JobIndex index = 0; index < trace.jobs.size(); ++index) {
    const TraceJob& job = trace.jobs[index];
    const std::string& partition = trace.profiles[job.profile].partition;
    const auto [entry, is_new] =
        positions.try_emplace({by_user ? job.user : 0, partition}, groups.size());
    ceilings.jobs.push_back({entry->second});
    if (!is_new) continue;
    std::string label = by_user ? "user " + in_quotes(trace.users[job.user]) : "all jobs";
    if (!partition.empty()) label += " in " + in_quotes(partition);
    groups.push_back({std::move(label), room.place_of(index)});
  }
  ceilings.groups = groups.size();
  return groups;
}

}  // namespace

void infer_ceilings(const Scenario& scenario, std::span<const LoggedEvent> events,
                    Inferred& found) {
  const LoggedRoom room(scenario);
  const std::vector<IdleHistory> idle = idle_histories(room, events);
  for (const auto& [by_user, counts_cpus] :
       {std::pair(false, true), std::pair(true, true), std::pair(true, false)}) {
    Ceilings ceilings{counts_cpus};
    const auto groups = form_groups(scenario.trace, room, by_user, ceilings);
    CeilingFinder finder(scenario, idle, ceilings, groups);
    for (const LoggedEvent& event : events) finder.follow(event);
    if (std::ranges::none_of(ceilings.jobs, &Ceilings::OfJob::most)) continue;
    finder.describe(found.sentences);
    found.ceilings.push_back(std::move(ceilings));
  }
}

}  // namespace shunt::sim
