#include "sim_harness/replay/inference/inference.hpp"

#include "policy_core/config/scheduler_model.hpp"

namespace shunt::sim {

Inferred infer_from_log(const Scenario& scenario, const Config& config) {
  const SchedulerModel& model = scheduler_model(config);
  Inferred found;
  if (scenario.time_scale != 1) return found;
  const std::vector<LoggedEvent> events = logged_events(scenario);
  if (!config.cluster.priority) infer_order(scenario, events, found);
  if (model.infer_outages) infer_outages(scenario, events, found);
  if (model.infer_ceilings) infer_ceilings(scenario, events, found);
  return found;
}

}  // namespace shunt::sim
