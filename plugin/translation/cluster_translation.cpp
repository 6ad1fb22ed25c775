#include "plugin/translation/cluster_translation.hpp"

#include <algorithm>
#include <span>

#include "plugin/translation/node_ranges.hpp"
#include "plugin/translation/node_translation.hpp"
#include "plugin/translation/slurm_list.hpp"
#include "plugin/translation/slurm_string.hpp"
#include "policy_core/eligibility/terms.hpp"
#include "policy_core/slurm/partition_rules.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::plugin {
namespace {

/// A bit of SelectTypeParameters, whose name has changed between releases.
constexpr std::uint16_t kAllocatesSockets = 0x0002;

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

Tier tier_of(const partition_info_t& record, const slurm_conf_t& settings) {
  return {
      record.priority_tier,
      preemption_of(record.preempt_mode != NO_VAL16 ? record.preempt_mode : settings.preempt_mode)};
}

/// All but what its nodes and its QOS decide.
PartitionTerms terms_of(const partition_info_t& record, const SlurmState& state) {
  const slurm_conf_t& settings = state.settings;
  const std::uint16_t over_time =
      record.over_time_limit != NO_VAL16 ? record.over_time_limit : settings.over_time_limit;
  PartitionTerms terms{
      .billing = parse_billing_weights(text_of(record.billing_weights_str))
                     .value_or(std::vector<BillingWeight>{}),
      .jobs_per_cpu = (record.max_share & SHARED_FORCE) != 0
                          ? std::max(record.max_share & ~std::uint32_t{SHARED_FORCE}, 1U)
                          : 1,
      .over_time = minutes_or_unlimited(over_time == INFINITE16 ? INFINITE : over_time),
      .exclusive_user = has_flag(record, PART_FLAG_EXCLUSIVE_USER)};
#ifdef PART_FLAG_EXCLUSIVE_TOPO
  terms.exclusive_topology = has_flag(record, PART_FLAG_EXCLUSIVE_TOPO);
#endif
  if (!text_of(settings.preempt_type).ends_with("partition_prio")) return terms;
  for (const partition_info_t& other : state.partitions) {
    if (!share_a_node(record.node_inx, other.node_inx)) continue;
    add_preemption(terms, tier_of(record, settings), tier_of(other, settings));
  }
  return terms;
}

/// A partition can have a topology of its own from 25.05.
template <typename Record>
bool has_topology(const Record& record, const slurm_conf_t& settings) {
  if constexpr (requires { record.topology_name; }) {
    if (!text_of(record.topology_name).empty()) return true;
  }
  return topology_divides_nodes(text_of(settings.topology_plugin));
}

/// Where Slurm sends the jobs of a partition that takes none; null if nowhere.
const partition_info_t* alternate_of(const partition_info_t& record, const SlurmState& state) {
  const bool takes_jobs = (record.state_up & PARTITION_SUBMIT) != 0;
  return takes_jobs ? nullptr : state.find_partition(text_of(record.alternate));
}

/// Where a job that names no partition would be; empty if nowhere.
std::string_view default_name(const SlurmState& state) {
  const auto marked = std::ranges::find_if(state.partitions, [](const partition_info_t& one) {
    return has_flag(one, PART_FLAG_DEFAULT);
  });
  if (marked == state.partitions.end()) return "";
  const partition_info_t* record = &*marked;
  // Alternates may form a circle.
  for (std::size_t steps = 0; steps < state.partitions.size(); ++steps) {
    if (const partition_info_t* next = alternate_of(*record, state)) record = next;
  }
  return text_of(record->name);
}

PriorityWeights priority_of(const SlurmState& state) {
  const slurm_conf_t& settings = state.settings;
  const bool multifactor = text_of(settings.priority_type).ends_with("multifactor");
  // Without the database, Slurm gives no weight to either.
  const bool weighs = multifactor && has_accounting_database(settings);
  const std::string_view site_factor = text_of(settings.site_factor_plugin);
  return {.fairshare = weighs ? settings.priority_weight_fs : 0,
          .age = weighs ? settings.priority_weight_age : 0,
          .max_age = Seconds{settings.priority_max_age},
          .half_life =
              settings.priority_decay_hl == 0 ? kUnlimited : Seconds{settings.priority_decay_hl},
          .multifactor = multifactor,
          .site_factor_plugin = !site_factor.empty() && !site_factor.ends_with("none"),
          .decides_preemption = preempts_by_priority(settings.preempt_mode) ||
                                std::ranges::any_of(state.partitions, preempts_by_priority,
                                                    &partition_info_t::preempt_mode)};
}

void complete(Partition& partition, const partition_info_t& record, const SlurmState& state) {
  partition.up =
      record.state_up == PARTITION_UP && record.max_nodes > 0 && record.max_cpus_per_node > 0;
  // A job that names it will be somewhere else, so it is left alone.
  if (alternate_of(record, state) != nullptr) {
    partition.overflow.clear();
    partition.qos.clear();
  }
  partition.max_time = std::min(partition.max_time, minutes_or_unlimited(record.max_time));
  // Spelled out, because a stricter max_time in the file does not change what Slurm gives.
  if (record.default_time != NO_VAL) {
    partition.default_time = minutes_or_unlimited(record.default_time);
  } else if (partition.max_time != minutes_or_unlimited(record.max_time)) {
    partition.default_time = minutes_or_unlimited(record.max_time);
  }
  partition.limits = limits_of(record, state.settings, partition.limits);
  partition.terms = terms_of(record, state);
  partition.has_topology = state.has_topology_file || has_topology(record, state.settings);
  partition.access = {.accounts = {names_in(record.allow_accounts), names_in(record.deny_accounts)},
                      .qos = {names_in(record.allow_qos), names_in(record.deny_qos)},
                      .groups = names_in(record.allow_groups),
                      .root_only = has_flag(record, PART_FLAG_ROOT_ONLY),
                      .needs_reservation = has_flag(record, PART_FLAG_REQ_RESV)};
}

/// MaxCPUsPerSocket came with 23.02.
template <typename Record>
std::uint32_t cpus_per_socket_in(const Record& record) {
  if constexpr (requires { record.max_cpus_per_socket; })
    return tighter(0, record.max_cpus_per_socket);
  return 0;
}

}  // namespace

ClusterView translate_cluster(const Cluster& configured, const SlurmState& state) {
  ClusterView view{.cluster = {.partitions = configured.partitions,
                               .strict = true,
                               .priority = priority_of(state),
                               .one_reservation_per_job =
                                   lower_case(text_of(state.settings.sched_params))
                                       .find("bf_one_resv_per_job") != std::string::npos}};
  Cluster& cluster = view.cluster;
  const std::string_view home = default_name(state);
  if (!home.empty() && std::ranges::count(cluster.partitions, home, &Partition::name) == 0) {
    cluster.other_partitions = {{.name = std::string(home)}};
    const auto described = std::ranges::find(configured.other_partitions, home, &Partition::name);
    if (described != configured.other_partitions.end()) {
      cluster.other_partitions[0].rules = described->rules;
    }
  }
  std::vector<PartitionNodes> found;
  for (auto* list : {&cluster.partitions, &cluster.other_partitions}) {
    for (Partition& partition : *list) {
      partition.groups.clear();
      partition.default_time.reset();
      partition.up = false;
      partition.is_default = partition.name == home;
      if (const partition_info_t* record = state.find_partition(partition.name)) {
        complete(partition, *record, state);
        found.push_back({&partition, record->node_inx});
      } else if (std::ranges::count(view.missing, partition.name) == 0) {
        view.missing.push_back(partition.name);
      }
    }
  }
  group_nodes(state, found, view);
  view.nodes_with_other_gpus = find_other_gpus(state, found);
  for (const PartitionNodes& entry : found) {
    apply_socket_limit(cpus_per_socket_in(*state.find_partition(entry.partition->name)),
                       cluster.groups, *entry.partition);
  }
  return view;
}

}  // namespace shunt::plugin
