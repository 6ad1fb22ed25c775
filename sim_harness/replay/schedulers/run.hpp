#pragma once

#include "sim_harness/replay/replay.hpp"

namespace shunt::sim {

/// Runs the scenario under the configured policy. `config` has the cluster that the scenario was
/// prepared for. Several threads may replay one scenario at once. Throws InputError.
ReplayResult replay(const Scenario& scenario, const Config& config,
                    const ReplayOptions& options = {});

}  // namespace shunt::sim
