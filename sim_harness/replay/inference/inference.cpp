#include "sim_harness/replay/inference/inference.hpp"

#include "sim_harness/replay/schedulers/slurm/closures.hpp"

namespace shunt::sim {

Inferred infer_from_log(const Scenario& scenario, const Config& config) {
  const SchedulerModel& model = scheduler_model(config);
  Inferred found;
  if (scenario.time_scale != 1) return found;
  const std::vector<LoggedEvent> events = logged_events(scenario);
  if (model.infer_ceilings) infer_ceilings(scenario, events, found);
  if (!config.cluster.priority) infer_order(scenario, events, found);
  if (model.infer_outages) {
    std::vector<double> ends;
    for (const Closure& closure : closures_of(scenario, model)) ends.push_back(closure.end);
    infer_outages(scenario, events, ends, found);
  }
  return found;
}

std::vector<Ceiling> find_ceilings(const Scenario& scenario) {
  Inferred found;
  infer_ceilings(scenario, logged_events(scenario), found);
  return found.ceilings;
}

}  // namespace shunt::sim
