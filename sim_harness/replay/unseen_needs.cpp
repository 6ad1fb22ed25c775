#include "sim_harness/replay/unseen_needs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "policy_core/config/scheduler_model.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::sim {

void note_unseen_needs(const Config& config, Trace& trace) {
  const Cluster& cluster = config.cluster;
  if (cluster.partitions.size() < 2) return;
  std::set<std::vector<std::string>> features;
  std::set<std::uint64_t> memory;
  std::set<std::string_view> gpu_types;
  bool accounts_differ = false;
  bool qos_differ = false;
  for (const Partition& partition : cluster.partitions) {
    accounts_differ |= partition.access.accounts != cluster.partitions[0].access.accounts;
    qos_differ |= partition.access.qos != cluster.partitions[0].access.qos;
    for (const std::size_t group : partition.groups) {
      const NodeHardware& hardware = cluster.groups[group].hardware;
      features.insert(hardware.features);
      if (hardware.memory_mb > 0) memory.insert(hardware.memory_mb);
      for (const Gres& gres : hardware.gres) {
        if (gres.name == "gpu") gpu_types.insert(gres.type);
      }
    }
  }
  const auto note = [&](std::string_view fact, std::string_view column, std::string_view risk) {
    trace.notes.push_back(
        fmt::format("{}, but the log has no {} column, so {}", fact, column, risk));
  };
  if (features.size() > 1 && !trace.has(Field::constraints)) {
    note("the nodes differ in features", "Constraints",
         "a job that asked for a feature in its script may be routed to nodes without it");
  }
  if (memory.size() > 1 && !trace.has(Field::memory) && !trace.has(Field::requested_tres) &&
      !trace.has(Field::allocated_tres)) {
    note("the nodes differ in memory", "ReqMem or ReqTRES",
         "a job may be routed to nodes with too little memory");
  }
  constexpr std::string_view kRefused = "a job may be routed where it would be refused";
  if (accounts_differ && !trace.has(Field::account)) {
    note("the partitions admit different accounts", "Account", kRefused);
  }
  if (qos_differ && !trace.has(Field::qos))
    note("the partitions admit different QOS", "QOS", kRefused);
  if (!trace.has(Field::reservation) &&
      std::ranges::any_of(scheduler_model(config).closures, &ScheduledClosure::announced)) {
    note("the cluster has reservations", "Reservation",
         "a job that asked for a reservation in its script is replayed as an ordinary job");
  }
  const auto is_untyped = [](const JobProfile& profile) { return profile.needs.gpus > 0; };
  if (gpu_types.size() > 1 && !trace.names_gpu_types &&
      std::ranges::any_of(trace.profiles, is_untyped)) {
    trace.notes.push_back(
        fmt::format("the cluster has several GPU types, but the log shows none, so a job that "
                    "asked for one type in its script may be routed to another type; Slurm logs "
                    "only the types that AccountingStorageTRES names, as in gres/gpu:{}",
                    printable(*gpu_types.rbegin())));
  }
}

}  // namespace shunt::sim
