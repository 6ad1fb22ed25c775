#pragma once

#include <span>

#include "sim_harness/replay/inference/logged_events.hpp"

// What a log proves of the site that wrote it. Each finding is about many jobs, and binds them
// under every policy alike. docs/replay.md has the rules.
namespace shunt::sim {

/// Slurm passes over its queue every minute or so. A job that could have started for this long was
/// held back by something.
inline constexpr double kUnexplainedWait = 1800;

/// Infers users' ceilings, outages and fair share. Finds nothing if --load has rescaled the log's
/// times.
Inferred infer_from_log(const Scenario& scenario, const Config& config);

/// The users' ceilings alone, whatever the configuration says of limits.
std::vector<Ceiling> find_ceilings(const Scenario& scenario);

// The parts of infer_from_log(), each of which adds what it finds.
void infer_ceilings(const Scenario& scenario, std::span<const LoggedEvent> events, Inferred& found);
void infer_order(const Scenario& scenario, std::span<const LoggedEvent> events, Inferred& found);
/// Leaves out an outage during which one of the `recorded_ends` of Slurm's own records falls.
void infer_outages(const Scenario& scenario, std::span<const LoggedEvent> events,
                   std::span<const double> recorded_ends, Inferred& found);

}  // namespace shunt::sim
