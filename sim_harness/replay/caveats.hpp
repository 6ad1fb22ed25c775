#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "sim_harness/replay/scenario.hpp"

namespace shunt::sim {

/// Notes on the settings that will have no effect in a replay under the named scheduler, and on
/// parts of the log that will mislead it.
std::vector<std::string> caveats(const Scenario& scenario, const Config& config,
                                 std::string_view scheduler);

}  // namespace shunt::sim
