#include "plugin/translation/cluster_translation.hpp"

#include <algorithm>
#include <span>

#include "plugin/translation/node_translation.hpp"
#include "plugin/translation/slurm_list.hpp"
#include "plugin/translation/slurm_string.hpp"
#include "policy_core/eligibility/host_list.hpp"
#include "policy_core/eligibility/terms.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::plugin {
namespace {

// Bits of SelectTypeParameters, whose names have changed between releases.
constexpr std::uint16_t kAllocatesSockets = 0x0002;
constexpr std::uint16_t kOneTaskPerCore = 0x0100;

const partition_info_t* find_record(const partition_info_msg_t& partitions, std::string_view name) {
  for (const auto& record : std::span(partitions.partition_array, partitions.record_count)) {
    if (text_of(record.name) == name) return &record;
  }
  return nullptr;
}

bool has_flag(const partition_info_t& record, std::uint64_t flag) {
  return (record.flags & flag) != 0;
}

/// Zero means no limit, on both sides and in the result.
std::uint32_t tighter(std::uint32_t ours, std::uint32_t slurms) {
  if (slurms >= NO_VAL || slurms == 0) return ours;
  return ours == 0 ? slurms : std::min(ours, slurms);
}

Seconds minutes_or_unlimited(std::uint32_t minutes) {
  return minutes == INFINITE ? kUnlimited : Seconds{std::chrono::minutes{minutes}};
}

std::vector<std::string> names_in(const char* list) {
  if (lower_case(text_of(list)) == "all") return {};
  const std::vector<std::string_view> names = split(text_of(list), ',');
  return {names.begin(), names.end()};
}

/// Slurm keeps a size per CPU and one per node in one field; the partition's replaces the site's.
void split_memory(std::uint64_t of_partition, std::uint64_t of_site, std::uint64_t& per_node,
                  std::uint64_t& per_cpu) {
  const std::uint64_t field = of_partition != 0 ? of_partition : of_site;
  if (field == NO_VAL64 || field == INFINITE64) return;
  ((field & MEM_PER_CPU) != 0 ? per_cpu : per_node) = field & ~MEM_PER_CPU;
}

PartitionLimits limits_of(const partition_info_t& record, const slurm_conf_t& settings,
                          const PartitionLimits& configured) {
  const std::uint32_t allocation =
      record.cr_type != 0 ? record.cr_type : settings.select_type_param;
  PartitionLimits limits{.min_nodes = std::max(configured.min_nodes, record.min_nodes),
                         .max_nodes = tighter(configured.max_nodes, record.max_nodes),
                         .max_cpus = configured.max_cpus,
                         .max_cpus_per_node = tighter(0, record.max_cpus_per_node),
                         // What fits as whole nodes also fits as whole sockets.
                         .exclusive = record.max_share == 0 ||
                                      (allocation & kAllocatesSockets) != 0 ||
                                      text_of(settings.select_type).ends_with("linear")};
  split_memory(record.max_mem_per_cpu, settings.max_mem_per_cpu, limits.max_memory_per_node_mb,
               limits.max_memory_per_cpu_mb);
  split_memory(record.def_mem_per_cpu, settings.def_mem_per_cpu, limits.default_memory_per_node_mb,
               limits.default_memory_per_cpu_mb);
  for (auto* list : {settings.job_defaults_list, record.job_defaults_list}) {
    for (const job_defaults_t* entry : items_of<job_defaults_t>(list)) {
      if (entry->type == JOB_DEF_MEM_PER_GPU) limits.default_memory_per_gpu_mb = entry->value;
      if (entry->type == JOB_DEF_CPU_PER_GPU) {
        limits.default_cpus_per_gpu = static_cast<std::uint32_t>(entry->value);
      }
    }
  }
  return limits;
}

void complete(Partition& partition, const partition_info_t& record, const slurm_conf_t& settings) {
  partition.up =
      record.state_up == PARTITION_UP && record.max_nodes > 0 && record.max_cpus_per_node > 0;
  partition.is_default = has_flag(record, PART_FLAG_DEFAULT);
  partition.max_time = std::min(partition.max_time, minutes_or_unlimited(record.max_time));
  // Spelled out, because a stricter max_time in the file does not change what Slurm gives.
  if (record.default_time != NO_VAL) {
    partition.default_time = minutes_or_unlimited(record.default_time);
  } else if (partition.max_time != minutes_or_unlimited(record.max_time)) {
    partition.default_time = minutes_or_unlimited(record.max_time);
  }
  partition.limits = limits_of(record, settings, partition.limits);
  partition.terms = {.billing = parse_billing_weights(text_of(record.billing_weights_str))
                                    .value_or(std::vector<BillingWeight>{})};
  partition.access = {.accounts = {names_in(record.allow_accounts), names_in(record.deny_accounts)},
                      .qos = {names_in(record.allow_qos), names_in(record.deny_qos)},
                      .groups = names_in(record.allow_groups),
                      .root_only = has_flag(record, PART_FLAG_ROOT_ONLY),
                      .needs_reservation = has_flag(record, PART_FLAG_REQ_RESV)};
}

/// MaxCPUsPerSocket came with 23.02.
template <typename Record>
void apply_socket_limit(const Record& record, const Cluster& cluster, Partition& partition) {
  if constexpr (requires { record.max_cpus_per_socket; }) {
    const std::uint32_t per_socket =
        std::min<std::uint32_t>(tighter(0, record.max_cpus_per_socket), UINT16_MAX);
    for (const std::size_t group : partition.groups) {
      partition.limits.max_cpus_per_node = tighter(
          partition.limits.max_cpus_per_node, per_socket * cluster.groups[group].hardware.sockets);
    }
  }
}

Entrance entrance_of(const partition_info_t& record) {
  Entrance entrance{.partition = record.name,
                    .bars_root = has_flag(record, PART_FLAG_NO_ROOT),
                    .qos = lower_case(text_of(record.qos_char))};
  if (!names_in(record.allow_alloc_nodes).empty()) {
    auto hosts = expand_host_list(record.allow_alloc_nodes).value_or(std::vector<std::string>{});
    std::ranges::sort(hosts);
    entrance.submit_hosts = std::move(hosts);
  }
  return entrance;
}

}  // namespace

ClusterView translate_cluster(const Cluster& configured, const partition_info_msg_t& partitions,
                              const node_info_msg_t& nodes, const slurm_conf_t& settings) {
  ClusterView view{.cluster = {.partitions = configured.partitions, .strict = true}};
  Cluster& cluster = view.cluster;
  for (const auto& record : std::span(partitions.partition_array, partitions.record_count)) {
    if (has_flag(record, PART_FLAG_DEFAULT) &&
        std::ranges::count(cluster.partitions, text_of(record.name), &Partition::name) == 0) {
      cluster.other_partitions = {{.name = record.name}};
    }
  }
  std::vector<PartitionNodes> found;
  for (auto* list : {&cluster.partitions, &cluster.other_partitions}) {
    for (Partition& partition : *list) {
      partition.groups.clear();
      partition.default_time.reset();
      partition.up = partition.is_default = false;
      if (const partition_info_t* record = find_record(partitions, partition.name)) {
        complete(partition, *record, settings);
        found.push_back({&partition, record->node_inx});
      } else {
        view.missing.push_back(partition.name);
      }
    }
  }
  group_nodes(nodes, found, view);
  for (const PartitionNodes& entry : found) {
    apply_socket_limit(*find_record(partitions, entry.partition->name), cluster, *entry.partition);
  }
  return view;
}

Directory translate_entrances(const Cluster& cluster, const partition_info_msg_t& partitions,
                              const slurm_conf_t& settings) {
  Directory directory{
      .slurm_user = settings.slurm_user_id,
      .one_task_per_core = (settings.select_type_param & kOneTaskPerCore) != 0,
      .extra_constrains = lower_case(text_of(settings.sched_params)).find("extra_constraints") !=
                          std::string::npos};
  for (const auto* list : {&cluster.partitions, &cluster.other_partitions}) {
    for (const Partition& partition : *list) {
      const partition_info_t* record = find_record(partitions, partition.name);
      directory.entrances.push_back(record != nullptr ? entrance_of(*record)
                                                      : Entrance{partition.name});
    }
  }
  return directory;
}

}  // namespace shunt::plugin
