#include "sim_harness/replay/schedulers/slurm/slurm_scheduler.hpp"

#include "sim_harness/replay/schedulers/slurm/controller.hpp"

namespace shunt::sim {

SchedulerFactory slurm_scheduler() {
  return [](Simulation& simulation) {
    const Config& config = simulation.config();
    return std::make_unique<Controller>(
        simulation, ControllerSettings{
                        config.cluster.priority.value_or(PriorityWeights{}),
                        config.scheduler ? config.scheduler : std::make_shared<SchedulerModel>()});
  };
}

SchedulerFactory conservative_backfill() {
  return [](Simulation& simulation) {
    const auto partitions = static_cast<std::uint32_t>(simulation.machine().partitions());
    const auto model = std::make_shared<SchedulerModel>();
    model->preemption.by = PreemptionSettings::Basis::nothing;
    model->backfill = {.interval = Seconds{0},
                       .window = kUnlimited,
                       .resolution = Seconds{0},
                       .max_job_test = kAnyDepth,
                       .max_job_part = BackfillSettings{}.max_job_test / partitions};
    return std::make_unique<Controller>(
        simulation,
        ControllerSettings{.model = model, .on_nodes = false, .tiers_come_first = false});
  };
}

}  // namespace shunt::sim
