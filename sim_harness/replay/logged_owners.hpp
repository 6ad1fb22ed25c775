#pragma once

#include "sim_harness/replay/scenario.hpp"

namespace shunt::sim {

/// Gives jobs the owners that the configuration's accounting describes, wherever those bear on
/// routing, so that a replay heeds associations and limits as the plugin does. Follows
/// find_homes().
void find_owners(Scenario& scenario, const Config& config, bool log_of_this_cluster);

}  // namespace shunt::sim
