#pragma once

#include <nlohmann/json_fwd.hpp>

#include "sim_harness/replay/verdict/verdict.hpp"

// The sentences that the text, the report and `tune` have in common.
namespace shunt::sim {

/// The mean wait is what people feel, so it comes first.
inline constexpr std::array kMetricsAsShown{Metric::mean_wait, Metric::slowdown, Metric::p99_wait,
                                            Metric::response, Metric::max_wait};

inline constexpr std::array<std::string_view, 2> kNamingCaveats{
    "Slurm's own all_partitions plugin does nothing for a job that names a partition.",
    "`#SBATCH -p` lines do not show in the log. So a job that ran in the default partition counts "
    "as having named none, unless its command line shows otherwise."};

/// What a sentence calls a policy. The name `recorded` would pass for the log's own waits, so that
/// policy is "today's settings".
std::string_view name_in_words(std::string_view policy);
/// What a table or a chart calls a policy. An `oracle` was told the true run times.
std::string label_of_policy(std::string_view policy, bool oracle = false);

/// "12%", and never 0% or 100% for a share that is neither.
std::string format_share(double share);

/// Shunt sees jobs, as on a cluster with one partition, but leaves each with its home alone.
inline bool has_nothing_to_choose(const Reach& reach) {
  return reach.touched() > 0 && reach.given_a_choice == 0;
}

/// How many jobs Shunt would touch, and why not the others.
std::string describe_reach(const Verdict& verdict);
/// Revisions and nudges per job; empty if there are none.
std::string describe_updates(const Reach& reach);
/// The real waits beside the simulated ones.
std::string describe_fidelity(const Verdict& verdict);
/// What the policy changes against the baseline; empty if nothing was compared.
std::string describe_finding(const Verdict& verdict);
/// What preemption throws away beyond what it did before; empty if no more jobs are preempted.
std::string describe_lost_work(const LostWork& before, const LostWork& after);

/// The whole verdict for a terminal, with what to supply and who loses.
std::string verdict_text(const Verdict& verdict);
nlohmann::ordered_json verdict_json(const Verdict& verdict);
nlohmann::ordered_json groups_json(std::span<const GroupChange> groups);
/// Ratio, low and high; the last two are null if the interval is unbounded.
nlohmann::ordered_json ratio_json(const Interval& ratio);

}  // namespace shunt::sim
