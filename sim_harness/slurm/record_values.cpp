#include "sim_harness/slurm/record_values.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/duration.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::site {
namespace {

constexpr std::uint64_t kLargestCount = 50'000'000;
constexpr std::uint64_t kMostCpusInANode = 65'535;

bool means_no_limit(std::string_view text) {
  const std::string word = lower_case(text);
  return word.empty() || word == "unlimited" || word == "infinite" || word == "none" ||
         word == "-1";
}

[[noreturn]] void refuse_value(const SlurmRecord& record, std::string_view key,
                               std::string_view expected) {
  record.fail(fmt::format("{}: expected {}, found {}", key, expected,
                          in_quotes(record.text({lower_case(key)}))));
}

std::uint64_t memory_in(const SlurmRecord& record, std::string_view key) {
  const std::string_view text = record.text({lower_case(key)});
  if (means_no_limit(text)) return 0;
  const auto megabytes = parse_memory_mb(text);
  if (!megabytes) refuse_value(record, key, "megabytes");
  return *megabytes;
}

/// Slurm counts whole minutes, and at least one.
std::optional<Seconds> time_in(const SlurmRecord& record, std::string_view key) {
  const std::string_view text = record.text({lower_case(key)});
  if (means_no_limit(text)) return std::nullopt;
  const auto time = parse_slurm_duration(text);
  if (!time) refuse_value(record, key, "a time such as 4:00:00 or 2-12");
  if (*time > std::chrono::days{36500}) return std::nullopt;
  return std::max(std::chrono::minutes{1}, std::chrono::ceil<std::chrono::minutes>(*time));
}

bool flag_in(const SlurmRecord& record, std::string_view key) {
  const std::string word = lower_case(record.text({key}));
  return word == "yes" || word == "true" || word == "1" || word == "up";
}

/// Sorted; empty for ALL.
std::vector<std::string> names_in(std::string_view list) {
  std::vector<std::string> names;
  if (lower_case(list) == "all") return names;
  for (const std::string_view name : split(list, ',')) {
    if (!trim(name).empty()) names.emplace_back(trim(name));
  }
  std::ranges::sort(names);
  return names;
}

/// The keys that come in a per-CPU and a per-node form are inherited only if neither is set.
SlurmRecord with_inherited_values(SlurmRecord record, const SlurmRecords& all) {
  const auto inherit = [&](std::initializer_list<std::string_view> keys) {
    // scontrol shows UNLIMITED for a partition that leaves the matter to the cluster.
    const auto is_unset = [&](std::string_view key) { return means_no_limit(record.text({key})); };
    if (!std::ranges::all_of(keys, is_unset)) return;
    for (const std::string_view key : keys) record.values[std::string(key)] = all.setting(key);
  };
  // The partition's come first, and so they stand.
  const std::string job_defaults =
      fmt::format("{},{}", record.text({"jobdefaults"}), all.setting("jobdefaults"));
  for (const std::string_view item : split(job_defaults, ',')) {
    const std::vector<std::string_view> pair = split(item, '=');
    if (pair.size() == 2) record.values.emplace(lower_case(pair[0]), pair[1]);
  }
  inherit({"defmempercpu", "defmempernode"});
  inherit({"maxmempercpu", "maxmempernode"});
  inherit({"defmempergpu"});
  inherit({"defcpupergpu"});
  return record;
}

PartitionLimits limits_in(const SlurmRecord& record) {
  return {.min_nodes = count_in(record, "MinNodes"),
          .max_nodes = count_in(record, "MaxNodes"),
          .max_cpus_per_node = count_in(record, "MaxCPUsPerNode"),
          .max_memory_per_node_mb = memory_in(record, "MaxMemPerNode"),
          .max_memory_per_cpu_mb = memory_in(record, "MaxMemPerCPU"),
          .default_memory_per_node_mb = memory_in(record, "DefMemPerNode"),
          .default_memory_per_cpu_mb = memory_in(record, "DefMemPerCPU"),
          .default_memory_per_gpu_mb = memory_in(record, "DefMemPerGPU"),
          .default_cpus_per_gpu = count_in(record, "DefCpuPerGPU"),
          .exclusive = lower_case(record.text({"oversubscribe"})) == "exclusive"};
}

}  // namespace

std::uint32_t count_in(const SlurmRecord& record, std::string_view key) {
  const std::string_view text = record.text({lower_case(key)});
  if (means_no_limit(text)) return 0;
  const bool thousands = text.ends_with('K') || text.ends_with('k');
  const auto number = parse_number(text.substr(0, text.size() - (thousands ? 1 : 0)));
  const double count = number.value_or(-1) * (thousands ? 1024 : 1);
  if (count < 0 || count > kLargestCount) refuse_value(record, key, "a number");
  return static_cast<std::uint32_t>(count);
}

Node node_in(const SlurmRecord& record) {
  const auto at_least_one = [&](std::string_view key) {
    return std::clamp<std::uint64_t>(count_in(record, key), 1, kMostCpusInANode + 1);
  };
  const std::uint64_t threads = at_least_one("ThreadsPerCore");
  const std::uint64_t per_socket = at_least_one("CoresPerSocket") * threads;
  std::uint64_t sockets = at_least_one("Boards") * count_in(record, "SocketsPerBoard");
  if (sockets == 0) sockets = count_in(record, "Sockets");
  sockets = std::min(sockets, kMostCpusInANode + 1);
  std::uint64_t cpus = std::max(count_in(record, "CPUs"), count_in(record, "CPUTot"));
  if (cpus == 0) cpus = std::max(sockets, at_least_one("Boards")) * per_socket;
  if (cpus > kMostCpusInANode) record.fail("a node cannot have more than 65535 CPUs");

  Node node;
  // Some sites count cores as CPUs, and the threads then play no part.
  const bool counts_threads = sockets > 0 ? cpus == sockets * per_socket : cpus % threads == 0;
  if (threads > 1 && counts_threads) {
    node.hardware.threads_per_core = static_cast<std::uint32_t>(threads);
  }
  if (sockets > 0 && cpus % sockets == 0 && sockets < cpus) {
    node.hardware.sockets = static_cast<std::uint32_t>(sockets);
  }
  const std::uint64_t reserved = count_in(record, "CoreSpecCount") * (counts_threads ? threads : 1);
  node.cpus = count_in(record, "CPUEfctv");
  if (node.cpus == 0) node.cpus = static_cast<std::uint32_t>(cpus - std::min(cpus - 1, reserved));

  // RealMemory is 1 where a site does not state it.
  const std::uint64_t memory = memory_in(record, "RealMemory");
  if (memory > 1) {
    node.hardware.memory_mb = memory - std::min(memory, memory_in(record, "MemSpecLimit"));
  }
  node.hardware.tmp_disk_mb = memory_in(record, "TmpDisk");
  node.hardware.features = names_in(record.text({"availablefeatures", "features"}));
  auto gres = parse_gres_list(record.text({"gres"}));
  if (!gres) refuse_value(record, "Gres", "a list such as gpu:a100:4");
  node.hardware.gres = std::move(*gres);
  return node;
}

Partition partition_in(const SlurmRecord& record, const SlurmRecords& all) {
  const std::string state = lower_case(record.text({"state"}));
  const auto lower_names = [&](std::string_view key) {
    return names_in(lower_case(record.text({key})));
  };
  Partition partition{.name = record.name,
                      .up = state.empty() || state == "up",
                      .max_time = time_in(record, "MaxTime").value_or(kUnlimited),
                      .default_time = time_in(record, "DefaultTime")};
  if (partition.default_time >= partition.max_time) partition.default_time.reset();
  partition.is_default = flag_in(record, "default");
  partition.limits = limits_in(with_inherited_values(record, all));
  partition.access = {.accounts = {lower_names("allowaccounts"), lower_names("denyaccounts")},
                      .qos = {lower_names("allowqos"), lower_names("denyqos")},
                      .groups = names_in(record.text({"allowgroups"})),
                      .root_only = flag_in(record, "rootonly"),
                      .needs_reservation = flag_in(record, "reqresv")};
  return partition;
}

}  // namespace shunt::site
