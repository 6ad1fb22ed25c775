#pragma once

#include "sim_harness/replay/metrics/summary.hpp"

namespace shunt::sim {

/// What the user could supply to bring a replay nearer to the real waits; at least one thing.
std::vector<std::string> missing_facts(const Scenario& scenario, const Config& config,
                                       std::string_view scheduler, const WaitCheck& waits);

}  // namespace shunt::sim
