#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "policy_core/support/text.hpp"
#include "sim_harness/replay/inference/inference.hpp"
#include "sim_harness/replay/machine.hpp"

// A ceiling is the most that a user ever held. It is proved each time that the user's oldest job
// waits at it while another user's job, no smaller, starts in room that stood idle, and the user's
// job then starts as soon as one of their own ends. So Slurm itself has shown that there was room,
// whatever the nodes are and however backfill had planned them.
namespace shunt::sim {
namespace {

/// Slurm fills the room that a job leaves within this time.
constexpr double kTimeToRefill = 300;
constexpr std::size_t kProofsOfACeiling = 2;
/// A log may show a user above a ceiling for a moment, as when the clocks change.
constexpr double kShareOfTimeAbove = 0.01;
constexpr std::size_t kUsersNamed = 3;
constexpr std::array<std::string_view, 3> kCountedWords{"CPUs", "running jobs", "GPUs"};

/// For how long a user held each amount, the highest first.
using TimeHolding = std::map<std::int64_t, double, std::greater<>>;

/// A ceiling that a user might have, and what the log says of it.
struct Candidate {
  Ceiling ceiling;
  std::int64_t held = 0;
  double changed_at = 0;
  TimeHolding time_holding;
  double last_end = -HUGE_VAL;
  bool passed = false;  ///< Another user's job has overtaken since this user's last start.
  /// A job has waited at the ceiling until another of the user's jobs ended.
  bool reached = false;
  std::size_t proofs = 0;

  void hold(std::int64_t more, double now) {
    if (held > 0 && now > changed_at) time_holding[held] += now - changed_at;
    changed_at = now;
    held += more;
  }
  bool refuses(std::int64_t amount) const {
    return amount > 0 && held > 0 && held <= ceiling.most && held + amount > ceiling.most;
  }
};

std::uint32_t usual_most(const TimeHolding& time_holding) {
  std::int64_t most = 0;
  double above = 0;
  for (const auto& [amount, time] : time_holding) {
    if (above <= kShareOfTimeAbove * time) most = amount;
    above += time;
  }
  return static_cast<std::uint32_t>(std::min<std::int64_t>(most, UINT32_MAX));
}

class CeilingFinder {
 public:
  CeilingFinder(const Scenario& scenario, std::span<const LoggedEvent> events)
      : scenario_(scenario),
        trace_(scenario.trace),
        machine_(scenario.machine),
        places_(machine_.partitions() + 1) {
    form_queues();
    for (const LoggedEvent& event : events) count(event);
    for (Candidate& candidate : candidates_) {
      candidate.ceiling.most = usual_most(candidate.time_holding);
    }
    for (const LoggedEvent& event : events) follow(event);
  }

  const std::vector<Candidate>& candidates() const { return candidates_; }

 private:
  /// One user's jobs in one logged partition.
  struct Queue {
    std::set<JobIndex> waiting;
    std::vector<std::size_t> candidates;
  };
  /// A partition together with those that share its nodes. The last Place in the list stands for
  /// the whole cluster.
  struct Place {
    double last_end = -HUGE_VAL;
    std::size_t waiting = 0;
  };

  void form_queues() {
    using enum Ceiling::Counts;
    std::map<std::pair<std::uint32_t, std::string_view>, std::size_t> positions;
    std::map<std::uint32_t, std::size_t> first_overall;
    const auto add = [&](std::uint32_t user, const std::optional<std::string>& partition) {
      for (const auto counts : {cpus, jobs, gpus})
        candidates_.push_back({{user, partition, counts}});
      return candidates_.size() - kCountedWords.size();
    };
    for (const TraceJob& job : trace_.jobs) {
      const std::string& partition = trace_.profiles[job.profile].partition;
      const auto [entry, is_new] = positions.try_emplace({job.user, partition}, queues_.size());
      queue_of_.push_back(entry->second);
      if (!is_new) continue;
      Queue& queue = queues_.emplace_back();
      if (job.user == 0) continue;  // The jobs of unknown users need not be one person's.
      if (!first_overall.contains(job.user)) first_overall[job.user] = add(job.user, std::nullopt);
      for (const std::size_t first : {first_overall[job.user], add(job.user, partition)}) {
        for (std::size_t i = 0; i < kCountedWords.size(); ++i)
          queue.candidates.push_back(first + i);
      }
    }
  }

  std::size_t place_of(JobIndex job) const {
    return scenario_.recorded_partition[trace_.jobs[job].profile].value_or(machine_.partitions());
  }

  template <typename Visit>
  void visit_candidates(JobIndex job, const Visit& visit) {
    for (const std::size_t position : queues_[queue_of_[job]].candidates) {
      Candidate& candidate = candidates_[position];
      const std::int64_t amount = candidate.ceiling.amount_of(trace_, trace_.jobs[job]);
      if (amount > 0) visit(candidate, amount);
    }
  }

  void count(const LoggedEvent& event) {
    if (event.kind == LoggedEvent::Kind::submit) return;
    visit_candidates(event.job, [&](Candidate& candidate, std::int64_t amount) {
      candidate.hold(event.kind == LoggedEvent::Kind::start ? amount : -amount, event.time);
    });
  }

  void follow(const LoggedEvent& event) {
    using enum LoggedEvent::Kind;
    const std::size_t own = place_of(event.job);
    for (std::size_t p = 0; p < places_.size(); ++p) {
      if (std::max(p, own) < machine_.partitions() && !machine_.overlapping(own).contains(p)) {
        continue;
      }
      if (event.kind == end) places_[p].last_end = event.time;
      if (event.kind == submit) ++places_[p].waiting;
      if (event.kind == start) --places_[p].waiting;
    }
    Queue& queue = queues_[queue_of_[event.job]];
    const TraceJob& job = trace_.jobs[event.job];
    std::set<const Queue*>& busy = busy_queues_[trace_.profiles[job.profile].partition];
    if (event.kind == submit) {
      queue.waiting.insert(event.job);
      busy.insert(&queue);
    } else if (event.kind == end) {
      visit_candidates(event.job, [&](Candidate& candidate, std::int64_t amount) {
        candidate.held -= amount;
        candidate.last_end = event.time;
      });
    } else {
      queue.waiting.erase(event.job);
      if (queue.waiting.empty()) busy.erase(&queue);
      follow_start(event);
      if (event.time - places_[own].last_end <= kTimeToRefill) return;
      for (const Queue* other : busy) note_passing(event, *other, places_[own]);
    }
  }

  void follow_start(const LoggedEvent& event) {
    const bool waited = event.time - trace_.jobs[event.job].submit >= kUnexplainedWait;
    visit_candidates(event.job, [&](Candidate& candidate, std::int64_t amount) {
      const bool refills = waited && event.time - candidate.last_end <= kTimeToRefill;
      if (std::exchange(candidate.passed, false) && refills) ++candidate.proofs;
      candidate.held += amount;
      candidate.reached = candidate.reached || (refills && candidate.refuses(amount));
    });
  }

  /// A job has started in idle room. Could the oldest job of the queue have had that room?
  void note_passing(const LoggedEvent& start, const Queue& queue, const Place& place) {
    const JobIndex oldest = *queue.waiting.begin();
    const TraceJob& passed = trace_.jobs[oldest];
    const TraceJob& passer = trace_.jobs[start.job];
    // Backfill may keep the room from a longer job, but only for the sake of a third job.
    const bool too_long = passed.limit > passer.limit && place.waiting > queue.waiting.size();
    if (passed.user == passer.user || too_long || start.time - passed.submit < kTimeToRefill ||
        !is_no_smaller(scenario_, start.job, oldest)) {
      return;
    }
    visit_candidates(oldest, [](Candidate& candidate, std::int64_t amount) {
      candidate.passed = candidate.passed || candidate.refuses(amount);
    });
  }

  const Scenario& scenario_;
  const Trace& trace_;
  Machine machine_;
  std::vector<Place> places_;
  std::vector<Candidate> candidates_;
  std::vector<Queue> queues_;
  std::vector<std::size_t> queue_of_;                               ///< By job.
  std::map<std::string_view, std::set<const Queue*>> busy_queues_;  ///< By logged partition.
};

/// Users who wait at the same ceiling. A site sets one for many, so proving it for one will do.
using Peers = std::vector<const Candidate*>;

std::size_t proofs_of(const Peers& peers) {
  std::size_t proofs = 0;
  for (const Candidate* candidate : peers) proofs += candidate->proofs;
  return proofs;
}

/// Groups the candidates by their ceiling. The group with the most proofs comes first.
std::vector<Peers> peers_among(const std::vector<Candidate>& candidates) {
  std::map<std::tuple<std::optional<std::string>, Ceiling::Counts, std::uint32_t>, Peers> alike;
  for (const Candidate& candidate : candidates) {
    const Ceiling& ceiling = candidate.ceiling;
    if (!candidate.reached) continue;
    alike[{ceiling.partition, ceiling.counts, ceiling.most}].push_back(&candidate);
  }
  std::vector<Peers> all;
  all.reserve(alike.size());
  for (auto& [ceiling, peers] : alike) all.push_back(std::move(peers));
  std::ranges::stable_sort(all, std::greater{}, [](const Peers& peers) {
    return std::pair(proofs_of(peers), peers.size());
  });
  return all;
}

std::string ceiling_sentence(const Trace& trace, const Peers& peers) {
  const Ceiling& ceiling = peers.front()->ceiling;
  std::vector<std::string> names;
  for (const Candidate* each : std::span(peers).first(std::min(peers.size(), kUsersNamed))) {
    names.push_back(in_quotes(trace.users[each->ceiling.user]));
  }
  std::string whom = (peers.size() == 1 ? "user " : "each of the users ") +
                     join(std::vector<std::string_view>(names.begin(), names.end()), ", ");
  if (peers.size() > names.size()) whom += fmt::format(" and {} more", peers.size() - names.size());
  if (!ceiling.partition.value_or("").empty()) whom += " in " + in_quotes(*ceiling.partition);
  return fmt::format(
      "a limit of {} {} for {}: {} times, a job waited at that limit while another user's job, at "
      "least as large, started on idle nodes",
      ceiling.most, kCountedWords.at(static_cast<std::size_t>(ceiling.counts)), whom,
      proofs_of(peers));
}

}  // namespace

void infer_ceilings(const Scenario& scenario, std::span<const LoggedEvent> events,
                    Inferred& found) {
  const CeilingFinder finder(scenario, events);
  std::multimap<std::uint32_t, const Ceiling*> taken;  // By user.
  for (Peers& peers : peers_among(finder.candidates())) {
    // Ten jobs of 8 CPUs are at 80 CPUs too. Only the best proved explanation counts.
    std::erase_if(peers, [&](const Candidate* candidate) {
      const std::optional<std::string>& partition = candidate->ceiling.partition;
      const auto [first, last] = taken.equal_range(candidate->ceiling.user);
      return std::any_of(first, last, [&](const auto& entry) {
        return !partition || !entry.second->partition || entry.second->partition == partition;
      });
    });
    const auto proved = [](const Candidate* each) { return each->proofs >= kProofsOfACeiling; };
    if (std::ranges::none_of(peers, proved)) continue;
    for (const Candidate* candidate : peers) {
      taken.emplace(candidate->ceiling.user, &candidate->ceiling);
      found.ceilings.push_back(candidate->ceiling);
    }
    found.sentences.push_back(ceiling_sentence(scenario.trace, peers));
  }
}

}  // namespace shunt::sim
