#pragma once

#include "sim_harness/replay/metrics/policy_effect.hpp"

namespace shunt::sim {

/// What Slurm offers without Shunt.
inline constexpr std::string_view kSlurmPolicy = "all-partitions";

/// How a replay of the site as it runs compares with the waits in its log.
enum class Fidelity : std::uint8_t {
  near,
  far,       ///< More than twofold off, so that no gain is claimed.
  no_waits,  ///< The log has none.
  rescaled,  ///< --load has changed the arrivals.
};

enum class Finding : std::uint8_t { no_comparison, gain, loss, unclear, unsupported };

/// The mean wait of one user's jobs, or of one class of sizes.
struct GroupChange {
  std::string name;
  std::size_t jobs = 0;
  double before = 0;
  double after = 0;

  /// By more than 5%.
  bool loses() const { return ratio_of(after, before) > 1.05; }
  bool gains() const { return ratio_of(after, before) < 0.95; }
};

/// One policy against the baseline.
struct Change {
  Interval slowdown;
  Interval wait;
  std::vector<GroupChange> users;  ///< The most helped first.
  std::vector<GroupChange> sizes;  ///< The smallest first; none is empty.
  LostWork lost_before;            ///< The work that preemption threw away under the baseline.
  LostWork lost_after;

  /// The change that decides between gain and loss: the mean wait, which is what people feel, or
  /// the slowdown if the change in the wait is within noise.
  const Interval& deciding() const {
    return wait.surely_lower() || wait.surely_higher() ? wait : slowdown;
  }
  /// The worst off first, but those with very few jobs last.
  std::vector<GroupChange> losing_users() const;
};

Change change_between(const Trace& trace, const PolicyEffect& before, const PolicyEffect& after);

/// What a replay says of one policy, and how far that can be believed.
struct Verdict {
  std::string policy;
  Reach reach;
  bool route_all = false;
  std::string baseline;  ///< Empty if none was replayed.
  Fidelity fidelity = Fidelity::no_waits;
  WaitCheck waits;  ///< Under the baseline.
  std::optional<Change> change;
  std::vector<std::string> to_supply;  ///< If the replay is far off, what could bring it nearer.

  Finding finding() const;
};

/// The policy that stands for the site as it runs today, and whether the log can say anything of
/// that site: where its jobs ran, or how long they waited.
struct BaselineChoice {
  std::string_view policy;
  bool in_log;
};

BaselineChoice choose_baseline(const Scenario& scenario, const Config& config);

/// What the site as it runs today did in a replay.
struct Baseline {
  PolicyEffect effect;
  WaitCheck waits;
};

/// The position of the policy that a verdict is on: the configured one, or else Shunt's with the
/// lowest mean wait. It is the baseline only if there is no other.
std::size_t choose_subject(std::span<const PolicyEffect> effects, const Config& config,
                           std::string_view baseline);

/// `baseline` may be null. `scheduler` is its name on the command line.
Verdict pass_verdict(const Scenario& scenario, const Config& config, std::string_view scheduler,
                     const PolicyEffect& subject, const Baseline* baseline);

}  // namespace shunt::sim
