#pragma once

#include <span>

#include "sim_harness/replay/inference/logged_events.hpp"

// What a log proves of the site that wrote it. Each finding is about many jobs, and binds them
// under every policy alike. docs/replay.md has the rules.
namespace shunt::sim {

/// Slurm passes over its queue every minute or so. Room that stays unused for this long has a
/// cause.
inline constexpr double kUnexplainedWait = 1800;

/// Nothing for a log whose times have been rescaled.
Inferred infer_from_log(const Scenario& scenario, const Config& config);

// Its parts, each of which adds what it finds.
void infer_order(const Scenario& scenario, std::span<const LoggedEvent> events, Inferred& found);
void infer_outages(const Scenario& scenario, std::span<const LoggedEvent> events, Inferred& found);
void infer_ceilings(const Scenario& scenario, std::span<const LoggedEvent> events, Inferred& found);

}  // namespace shunt::sim
