#include "sim_harness/replay/schedulers/run.hpp"

#include "sim_harness/replay/schedulers/backfill_scheduler.hpp"
#include "sim_harness/replay/simulation.hpp"

namespace shunt::sim {

ReplayResult replay(const Scenario& scenario, const Config& config, const ReplayOptions& options) {
  const Config in_force = with_inferred_weights(config, scenario);
  Simulation simulation(scenario, in_force, options);
  if (options.scheduler) return simulation.run(*options.scheduler(simulation));
  BackfillScheduler scheduler(simulation, options.backfill);
  return simulation.run(scheduler);
}

}  // namespace shunt::sim
