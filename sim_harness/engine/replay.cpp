#include "sim_harness/engine/replay.hpp"

#include "sim_harness/engine/backfill_scheduler.hpp"
#include "sim_harness/engine/simulation.hpp"
#include "sim_harness/engine/transfer_scheduler.hpp"

namespace shunt::sim {

ReplayResult replay(const Scenario& scenario, const Config& config, const ReplayOptions& options) {
  Simulation simulation(scenario, config, options);
  if (options.scheduler) return simulation.run(*options.scheduler(simulation));
  if (const auto rules = probing_rules(config)) {
    TransferScheduler scheduler(simulation, options.backfill, config, *rules);
    return simulation.run(scheduler);
  }
  BackfillScheduler scheduler(simulation, options.backfill);
  return simulation.run(scheduler);
}

Config with_policy(Config config, const std::string& name) {
  if (config.policy.name != name) config.policy = {.name = name};
  return config;
}

}  // namespace shunt::sim
