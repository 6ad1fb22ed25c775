#pragma once

#include "shunt/config.hpp"
#include "sim_harness/logs/trace.hpp"

namespace shunt::sim {

/// Adds a note for each thing that tells this cluster's partitions apart and that the log does not
/// show, because a replay may then route jobs where the plugin would not.
void note_unseen_needs(const Config& config, Trace& trace);

}  // namespace shunt::sim
