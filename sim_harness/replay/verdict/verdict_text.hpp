#pragma once

#include <nlohmann/json_fwd.hpp>

#include "sim_harness/replay/verdict/verdict.hpp"

// The sentences that the text, the report and `tune` have in common.
namespace shunt::sim {

/// "12%", and never 0% or 100% for a share that is neither.
std::string format_share(double share);

/// How many jobs Shunt would touch, and why not the others.
std::string describe_reach(const Verdict& verdict);
/// Revisions and nudges per job; empty if there are none.
std::string describe_updates(const Reach& reach);
/// The real waits beside the simulated ones.
std::string describe_fidelity(const Verdict& verdict);
/// What the policy changes against the baseline; empty if nothing was compared.
std::string describe_finding(const Verdict& verdict);

/// All of these for a terminal, with what to supply and who loses.
std::string verdict_text(const Verdict& verdict);
nlohmann::ordered_json verdict_json(const Verdict& verdict);
/// Ratio, low and high; the last two are null if the interval is unbounded.
nlohmann::ordered_json ratio_json(const Interval& ratio);

}  // namespace shunt::sim
