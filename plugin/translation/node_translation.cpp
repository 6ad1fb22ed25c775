#include "plugin/translation/node_translation.hpp"

#include <algorithm>
#include <map>

#include "plugin/translation/slurm_string.hpp"
#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/text.hpp"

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

/// A node that is powered down or has not answered yet counts: Slurm will still use it.
bool in_service(const node_info_t& node) {
  constexpr std::uint32_t kWithheld =
      NODE_STATE_DRAIN | NODE_STATE_FAIL | NODE_STATE_MAINT | NODE_STATE_RES;
  const std::uint32_t base = node.node_state & NODE_STATE_BASE;
  return base != NODE_STATE_DOWN && base != NODE_STATE_FUTURE &&
         (node.node_state & kWithheld) == 0 && node.cpus_efctv > 0;
}

/// What makes nodes alike. Of a node that is of no use, only its partitions matter.
struct NodeKind {
  std::vector<std::uint8_t> partitions;
  std::uint32_t cpus = 0;
  std::uint32_t sockets = 0;
  std::uint32_t threads = 0;
  std::uint64_t memory_mb = 0;
  std::uint64_t tmp_disk_mb = 0;
  std::string_view gres;
  std::string_view features;

  auto operator<=>(const NodeKind&) const = default;  // NOLINT(modernize-use-nullptr)
};

NodeKind kind_of(const node_info_t& node, std::vector<std::uint8_t> partitions) {
  if (partitions.empty() || !in_service(node)) return {std::move(partitions)};
  const std::uint32_t sockets = std::max<std::uint32_t>(node.sockets, 1);
  const std::uint32_t cores = sockets * std::max<std::uint32_t>(node.cores, 1);
  return {.partitions = std::move(partitions),
          .cpus = node.cpus_efctv,
          .sockets = sockets,
          // A site may count a core as one CPU however many threads it has.
          .threads = std::max(node.cpus / cores, 1U),
          .memory_mb = node.real_memory - std::min(node.real_memory, node.mem_spec_limit),
          .tmp_disk_mb = node.tmp_disk,
          .gres = text_of(node.gres),
          // The others would need a reboot, which not every user may ask for.
          .features = text_of(node.features_act != nullptr ? node.features_act : node.features)};
}

NodeHardware hardware_of(const NodeKind& kind) {
  NodeHardware hardware{kind.sockets, kind.threads, kind.memory_mb, kind.tmp_disk_mb,
                        parse_gres_list(kind.gres).value_or(std::vector<Gres>{})};
  for (const std::string_view name : split(kind.features, ','))
    hardware.features.emplace_back(name);
  return hardware;
}

/// For each node, the positions of the partitions that have it.
std::vector<std::vector<std::uint8_t>> find_memberships(
    std::size_t nodes, std::span<const PartitionNodes> partitions) {
  std::vector<std::vector<std::uint8_t>> memberships(nodes);
  for (std::size_t p = 0; p < partitions.size(); ++p) {
    for (const std::int32_t* range = partitions[p].ranges; range != nullptr && *range >= 0;
         range += 2) {
      const std::size_t end = std::min(nodes, static_cast<std::size_t>(range[1]) + 1);
      for (std::size_t node = range[0]; node < end; ++node) {
        memberships[node].push_back(static_cast<std::uint8_t>(p));
      }
    }
  }
  return memberships;
}

}  // namespace

void group_nodes(const node_info_msg_t& nodes, std::span<const PartitionNodes> partitions,
                 ClusterView& view) {
  auto memberships = find_memberships(nodes.record_count, partitions);
  std::map<NodeKind, std::size_t> positions;
  for (std::size_t n = 0; n < memberships.size(); ++n) {
    const node_info_t& node = nodes.node_array[n];
    // A gap in Slurm's table, or a node that it hides.
    if (node.name == nullptr) continue;
    const auto [entry, is_new] =
        positions.try_emplace(kind_of(node, std::move(memberships[n])), positions.size());
    const auto& [kind, position] = *entry;
    if (is_new) {
      view.cluster.groups.push_back({.name = node.name, .hardware = hardware_of(kind)});
      view.idle_cpus.push_back(0);
      for (const std::size_t p : kind.partitions)
        partitions[p].partition->groups.push_back(position);
    }
    NodeGroup& group = view.cluster.groups[position];
    group.hosts.emplace_back(node.name);
    if (kind.cpus == 0) continue;
    group.cpus += kind.cpus;
    ++group.nodes;
    view.idle_cpus[position] += idle_cpus_of(node);
  }
}

}  // namespace shunt::plugin
