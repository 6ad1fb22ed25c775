#include "plugin/observer/status_report.hpp"

#include <unistd.h>

#include "policy_core/routing/router_core.hpp"
#include "policy_core/status/slurm_version.hpp"

namespace shunt::plugin {

Status initial_status(const std::string& config_file, Seconds now) {
  return {.release = SHUNT_VERSION,
          .slurm_version = format_slurm_version(SLURM_VERSION_NUMBER),
          .pid = getpid(),
          .started = now,
          .config_file = config_file};
}

void describe_outcomes(Status& status, const Gate& gate) {
  status.counts.routed = gate.count(Outcome::routed);
  status.counts.shadowed = gate.count(Outcome::shadowed);
  for (auto i = static_cast<std::size_t>(Outcome::shadowed) + 1; i < kOutcomeNames.size(); ++i) {
    status.counts.passed_through[std::string(kOutcomeNames[i])] =
        gate.count(static_cast<Outcome>(i));
  }
}

void describe_router(Status& status, const Config& config, const Router& router, Seconds now) {
  const Router::Core& core = router.core();
  status.mode = mode_name(config.plugin.mode);
  status.policy = config.policy.name;
  status.size = kSizeMeasureNames.at(static_cast<std::size_t>(core.size_measure()));
  status.jobs_learned = core.learner().submitted();
  status.arrival_rate = core.learner().arrival_rate(now);
  status.plan = router.plan();
  status.partitions.clear();
  const std::vector<PartitionLoad> loads = core.loads();
  for (const Partition& partition : core.eligibility().cluster().partitions) {
    const PartitionIndex p = status.partitions.size();
    status.partitions.push_back({partition.name, partition.up, partition.speed,
                                 core.capacities()[p].cpus,
                                 config.plugin.observe ? loads[p] : PartitionLoad{}});
  }
}

}  // namespace shunt::plugin
