#include "plugin/translation/cluster_translation.hpp"

#include <algorithm>
#include <map>
#include <span>

#include "shunt/partition_list.hpp"

namespace shunt::plugin {
namespace {

std::uint32_t idle_cpus_of(const node_info_t& node) {
#if SLURM_VERSION_NUMBER >= SLURM_VERSION_NUM(25, 5, 0)
  const std::uint16_t allocated = node.alloc_cpus;
#else
  std::uint16_t allocated = 0;
  slurm_get_select_nodeinfo(node.select_nodeinfo, SELECT_NODEDATA_SUBCNT, NODE_STATE_ALLOCATED,
                            &allocated);
#endif
  return node.cpus_efctv - std::min(node.cpus_efctv, allocated);
}

bool in_service(const node_info_t& node) {
  const std::uint32_t base = node.node_state & NODE_STATE_BASE;
  return node.name != nullptr && base != NODE_STATE_DOWN && base != NODE_STATE_FUTURE &&
         (node.node_state & (NODE_STATE_DRAIN | NODE_STATE_FAIL)) == 0;
}

}  // namespace

ClusterView translate_cluster(const Cluster& configured, const partition_info_msg_t& partitions,
                              const node_info_msg_t& nodes) {
  ClusterView view{.cluster = {.partitions = configured.partitions}};
  const std::span records(partitions.partition_array, partitions.record_count);
  std::vector<PartitionSet> memberships(nodes.record_count);
  for (PartitionIndex p = 0; p < configured.partitions.size(); ++p) {
    Partition& partition = view.cluster.partitions[p];
    partition.groups.clear();
    const auto record = std::ranges::find_if(
        records, [&](const partition_info_t& known) { return partition.name == known.name; });
    if (record == records.end()) {
      partition.up = false;
      view.missing.push_back(partition.name);
      continue;
    }
    partition.up = record->state_up == PARTITION_UP;
    if (record->max_time != INFINITE) {
      partition.max_time =
          std::min<Seconds>(partition.max_time, std::chrono::minutes{record->max_time});
    }
    for (const std::int32_t* range = record->node_inx; range != nullptr && *range >= 0;
         range += 2) {
      for (std::size_t n = range[0]; n <= static_cast<std::size_t>(range[1]); ++n) {
        if (n < memberships.size()) memberships[n].insert(p);
      }
    }
  }
  std::map<PartitionSet, std::size_t> groups;
  for (std::size_t n = 0; n < memberships.size(); ++n) {
    const node_info_t& node = nodes.node_array[n];
    if (memberships[n].empty() || !in_service(node)) continue;
    const auto [group, is_new] = groups.try_emplace(memberships[n], groups.size());
    if (is_new) {
      view.cluster.groups.push_back({.name = node.name});
      view.idle_cpus.push_back(0);
      for (const PartitionIndex p : memberships[n]) {
        view.cluster.partitions[p].groups.push_back(group->second);
      }
    }
    view.cluster.groups[group->second].cpus += node.cpus_efctv;
    view.idle_cpus[group->second] += idle_cpus_of(node);
  }
  return view;
}

}  // namespace shunt::plugin
