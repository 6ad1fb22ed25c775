#include "sim_harness/replay/schedulers/run.hpp"

#include "policy_core/support/input_error.hpp"
#include "sim_harness/replay/schedulers/backfill_scheduler.hpp"
#include "sim_harness/replay/schedulers/transfer_scheduler.hpp"
#include "sim_harness/replay/simulation.hpp"

namespace shunt::sim {

ReplayResult replay(const Scenario& scenario, const Config& config, const ReplayOptions& options) {
  Simulation simulation(scenario, config, options);
  const auto rules = probing_rules(config);
  if (rules && (rules->moves_waiting_jobs || rules->transfer_delay > Seconds{0})) {
    if (options.scheduler) {
      throw InputError(config.file, config.policy.line,
                       config.policy.name + " moves jobs only under the easy and fcfs schedulers");
    }
    TransferScheduler scheduler(simulation, options.backfill, config, *rules);
    return simulation.run(scheduler);
  }
  if (options.scheduler) return simulation.run(*options.scheduler(simulation));
  BackfillScheduler scheduler(simulation, options.backfill);
  return simulation.run(scheduler);
}

}  // namespace shunt::sim
