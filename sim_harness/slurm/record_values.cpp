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

/// The keys that come in a per-CPU and a per-node form are inherited only if neither is set. If
/// both are, Slurm uses the per-node one.
SlurmRecord with_inherited_values(SlurmRecord record, const SlurmRecords& all) {
  const auto inherit = [&](std::initializer_list<std::string_view> keys) {
    // scontrol shows UNLIMITED for a partition that leaves the matter to the cluster.
    const auto is_unset = [&](std::string_view key) { return means_no_limit(record.text({key})); };
    if (!std::ranges::all_of(keys, is_unset)) return;
    for (const std::string_view key : keys) record.values[std::string(key)] = all.setting(key);
  };
  // The partition's JobDefaults come first, so that they win over the cluster's.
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
  for (const std::string kind : {"def", "max"}) {
    if (memory_in(record, kind == "def" ? "DefMemPerNode" : "MaxMemPerNode") > 0) {
      record.values.erase(kind + "mempercpu");
    }
  }
  return record;
}

bool gives_whole_nodes(const SlurmRecord& record, const SlurmRecords& all) {
  const std::string select = lower_case(all.setting("selecttype"));
  const bool by_cray = select.find("cray") != std::string::npos &&
                       !mentions(all.setting("selecttypeparameters"), "other_cons");
  if (select.ends_with("linear") || by_cray) return true;
  // From 26.05 this key overrides the older two.
  const std::string exclusive = lower_case(record.text({"exclusive"}));
  if (exclusive == "node" || exclusive == "topo") return true;
  if (exclusive == "no" || exclusive == "none") return false;
  return lower_case(record.text({"oversubscribe"})) == "exclusive" ||
         flag_in(record, "exclusivetopo");
}

PartitionLimits limits_in(const SlurmRecord& record, const SlurmRecords& all) {
  return {.min_nodes = count_in(record, "MinNodes"),
          .max_nodes = count_in(record, "MaxNodes"),
          .max_cpus_per_node = count_in(record, "MaxCPUsPerNode"),
          .max_memory_per_node_mb = memory_in(record, "MaxMemPerNode"),
          .max_memory_per_cpu_mb = memory_in(record, "MaxMemPerCPU"),
          .default_memory_per_node_mb = memory_in(record, "DefMemPerNode"),
          .default_memory_per_cpu_mb = memory_in(record, "DefMemPerCPU"),
          .default_memory_per_gpu_mb = memory_in(record, "DefMemPerGPU"),
          .default_cpus_per_gpu = count_in(record, "DefCpuPerGPU"),
          .exclusive = gives_whole_nodes(record, all)};
}

/// A node's CPUs and their layout, completed and corrected as Slurm does.
struct CpuLayout {
  std::uint64_t cpus = 0;
  std::uint64_t sockets = 0;  ///< Zero if that cannot be told.
  std::uint64_t cpus_per_core = 1;
};

CpuLayout cpu_layout_in(const SlurmRecord& record) {
  const auto at_least_one = [&](std::string_view key) {
    return std::clamp<std::uint64_t>(count_in(record, key), 1, kMostCpusInANode + 1);
  };
  const std::uint64_t threads = at_least_one("ThreadsPerCore");
  const std::uint64_t cores = at_least_one("CoresPerSocket");
  std::uint64_t sockets = at_least_one("Boards") * count_in(record, "SocketsPerBoard");
  if (sockets == 0) sockets = count_in(record, "Sockets");
  sockets = std::min(sockets, kMostCpusInANode + 1);
  std::uint64_t cpus = count_in(record, "CPUs");
  if (sockets > 0 && count_in(record, "CoresPerSocket") > 0 && cpus != sockets &&
      cpus != sockets * cores) {
    cpus = sockets * cores * threads;
  }
  if (const std::uint64_t shown = count_in(record, "CPUTot"); shown > 0) cpus = shown;
  if (cpus == 0) cpus = std::max(sockets, at_least_one("Boards")) * cores * threads;
  if (cpus > kMostCpusInANode) record.fail("a node cannot have more than 65535 CPUs");
  if (sockets == 0 && cpus % (cores * threads) == 0) sockets = cpus / (cores * threads);
  // Some sites count cores as CPUs, and the threads then play no part.
  return {cpus, sockets, cpus == sockets * cores * threads ? threads : 1};
}

/// The cores that jobs cannot use. Naming one thread of a core takes the whole core.
std::uint64_t reserved_cores_in(const SlurmRecord& record, const CpuLayout& layout) {
  std::vector<std::pair<std::uint64_t, std::uint64_t>> ranges;
  for (const std::string_view range : split(record.text({"cpuspeclist"}), ',')) {
    const auto first = parse_whole_number(range.substr(0, range.find('-')));
    const auto last = parse_whole_number(range.substr(range.find('-') + 1));
    if (!first || last < first) refuse_value(record, "CpuSpecList", "CPU ids such as 0,18,34-35");
    // Slurm passes over a list that names a CPU which the node lacks.
    if (*last >= layout.cpus) return count_in(record, "CoreSpecCount");
    ranges.emplace_back(*first / layout.cpus_per_core, *last / layout.cpus_per_core + 1);
  }
  if (ranges.empty()) return count_in(record, "CoreSpecCount");
  std::ranges::sort(ranges);
  std::uint64_t cores = 0;
  std::uint64_t counted_to = 0;
  for (const auto& [begin, end] : ranges) {
    cores += std::max(end, counted_to) - std::max(begin, counted_to);
    counted_to = std::max(end, counted_to);
  }
  return cores;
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

bool flag_in(const SlurmRecord& record, std::string_view key) {
  const std::string word = lower_case(record.text({key}));
  return word == "yes" || word == "true" || word == "1" || word == "up";
}

bool mentions(std::string_view value, std::string_view word) {
  return lower_case(value).find(word) != std::string::npos;
}

Node node_in(const SlurmRecord& record) {
  const CpuLayout layout = cpu_layout_in(record);
  Node node;
  if (layout.cpus_per_core > 1) {
    node.hardware.threads_per_core = static_cast<std::uint32_t>(layout.cpus_per_core);
  }
  if (layout.sockets > 0 && layout.cpus % layout.sockets == 0 && layout.sockets < layout.cpus) {
    node.hardware.sockets = static_cast<std::uint32_t>(layout.sockets);
  }
  node.cpus = count_in(record, "CPUEfctv");
  if (node.cpus == 0) {
    const std::uint64_t reserved = reserved_cores_in(record, layout) * layout.cpus_per_core;
    node.cpus = static_cast<std::uint32_t>(layout.cpus - std::min(layout.cpus - 1, reserved));
  }

  // RealMemory is 1 where a site does not state it.
  if (const std::uint64_t memory = memory_in(record, "RealMemory"); memory > 1) {
    const std::uint64_t reserved = memory_in(record, "MemSpecLimit");
    node.hardware.memory_mb = memory - (reserved < memory ? reserved : 0);
  }
  node.hardware.tmp_disk_mb = memory_in(record, "TmpDisk");
  node.hardware.features = names_in(record.text({"availablefeatures", "features"}));
  auto gres = parse_gres_list(record.text({"gres"}));
  if (!gres) refuse_value(record, "Gres", "a list such as gpu:a100:4");
  std::erase_if(*gres, [](const Gres& one) { return one.count == 0; });
  node.hardware.gres = std::move(*gres);
  return node;
}

Partition partition_in(const SlurmRecord& record, const SlurmRecords& all) {
  const std::string state = lower_case(record.text({"state"}));
  const auto lower_names = [&](std::string_view key) {
    return names_in(lower_case(record.text({key})));
  };
  Partition partition{.name = record.name,
                      .up = (state.empty() || state == "up") && record.text({"maxnodes"}) != "0" &&
                            record.text({"maxcpuspernode"}) != "0",
                      .max_time = time_in(record, "MaxTime").value_or(kUnlimited),
                      .default_time = time_in(record, "DefaultTime")};
  if (partition.default_time >= partition.max_time) partition.default_time.reset();
  partition.is_default = flag_in(record, "default");
  partition.limits = limits_in(with_inherited_values(record, all), all);
  partition.access = {.accounts = {lower_names("allowaccounts"), lower_names("denyaccounts")},
                      .qos = {lower_names("allowqos"), lower_names("denyqos")},
                      .groups = names_in(record.text({"allowgroups"})),
                      .root_only = flag_in(record, "rootonly"),
                      .needs_reservation = flag_in(record, "reqresv")};
  return partition;
}

}  // namespace shunt::site
