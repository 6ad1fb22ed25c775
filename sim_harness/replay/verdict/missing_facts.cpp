#include "sim_harness/replay/verdict/missing_facts.hpp"

#include <fmt/core.h>

#include "policy_core/support/text.hpp"
#include "sim_harness/logs/columns.hpp"

namespace shunt::sim {
namespace {

/// The columns that change a replay's waits.
std::vector<std::string_view> columns_lacked(const Trace& trace) {
  using enum Field;
  const std::vector<std::vector<Field>> wanted{{user},
                                               {account},
                                               {partition},
                                               {qos},
                                               {reservation},
                                               {eligible},
                                               {limit, limit_minutes, limit_seconds},
                                               {allocated_cpus, allocated_tres},
                                               {allocated_nodes, requested_nodes, allocated_tres},
                                               {requested_tres, allocated_tres}};
  std::vector<std::string_view> lacked;
  for (const std::vector<Field>& any : wanted) {
    if (std::ranges::none_of(any, [&](Field field) { return trace.has(field); })) {
      lacked.push_back(field_name(any.front()));
    }
  }
  return lacked;
}

}  // namespace

std::vector<std::string> missing_facts(const Scenario& scenario, const Config& config,
                                       std::string_view scheduler, const WaitCheck& waits) {
  std::vector<std::string> facts;
  if (!config.cluster.priority) {
    facts.emplace_back(
        "the site's priorities and limits: `shunt init` on the cluster reads them from slurm.conf, "
        "sacctmgr and sshare, and the replay then uses --scheduler slurm");
  } else if (scheduler != "slurm") {
    facts.emplace_back(
        "--scheduler slurm, which applies the priorities and limits in the configuration");
  }
  if (std::ranges::any_of(config.cluster.groups, [](const NodeGroup& group) {
        return group.cpus > 0 && (group.nodes == 0 || group.hardware.memory_mb == 0);
      })) {
    facts.emplace_back("the nodes, with their memory and GPUs, as `shunt init` writes them");
  }
  if (const auto lacked = columns_lacked(scenario.trace); !lacked.empty()) {
    facts.push_back(fmt::format(
        "a log {}: {}",
        scenario.trace.names_partitions ? "that also has " + join(lacked, ", ") : "from sacct",
        kSacctCommand));
  }
  facts.emplace_back(
      waits.simulated.mean < waits.logged.mean
          ? "whatever else held jobs back while the log was made: limits, reservations, downtime, "
            "and the jobs of all users and of partitions that share the nodes"
          : "the nodes that the cluster had while the log was made, in case it then had more CPUs, "
            "or let jobs share them");
  return facts;
}

}  // namespace shunt::sim
