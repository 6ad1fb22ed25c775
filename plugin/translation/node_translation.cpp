#include "plugin/translation/node_translation.hpp"

#include <algorithm>
#include <map>

#include "plugin/translation/node_ranges.hpp"
#include "plugin/translation/reservation_translation.hpp"
#include "policy_core/eligibility/node_offer.hpp"
#include "policy_core/eligibility/resource_text.hpp"

namespace shunt::plugin {
namespace {

/// While nodes are still reporting in, those that have not done so yet are expected to.
constexpr Seconds kRollCall{10};

struct Allocation {
  std::uint16_t cpus = 0;
  std::uint64_t memory_mb = 0;
};

Allocation allocation_on(const node_info_t& node) {
#if SLURM_VERSION_NUMBER >= SLURM_VERSION_NUM(25, 5, 0)
  return {node.alloc_cpus, node.alloc_memory};
#else
  Allocation allocation;
  slurm_get_select_nodeinfo(node.select_nodeinfo, SELECT_NODEDATA_SUBCNT, NODE_STATE_ALLOCATED,
                            &allocation.cpus);
  slurm_get_select_nodeinfo(node.select_nodeinfo, SELECT_NODEDATA_MEM_ALLOC, NODE_STATE_ALLOCATED,
                            &allocation.memory_mb);
  return allocation;
#endif
}

/// From a text such as gpu:a100:2(IDX:0-1),gpu:(null):0(IDX:N/A),mps:0.
std::uint64_t gpus_in_use(const node_info_t& node) {
  std::uint64_t gpus = 0;
  for (std::string_view rest = text_of(node.gres_used); !rest.empty();) {
    std::string_view item = take_item(rest);
    if (!item.starts_with("gpu:")) continue;
    if (item.ends_with(')')) item = item.substr(0, item.rfind('('));
    gpus += parse_whole_number(item.substr(item.rfind(':') + 1)).value_or(0);
  }
  return gpus;
}

bool has_state(const node_info_t& node, std::uint32_t flags) {
  return (node.node_state & flags) != 0;
}
std::uint32_t base_state(const node_info_t& node) { return node.node_state & NODE_STATE_BASE; }

bool is_roll_call(const SlurmState& state) {
  std::time_t latest = 0;
  for (const node_info_t& node : state.nodes) latest = std::max(latest, node.slurmd_start_time);
  return latest == 0 || state.now < seconds_of(latest) + kRollCall;
}

/// A node that is powered down counts: Slurm will start it for a job.
bool in_service(const node_info_t& node, const Booking& booking, bool roll_call) {
  if (base_state(node) == NODE_STATE_DOWN || booking.whole ||
      has_state(node, NODE_STATE_DRAIN | NODE_STATE_FAIL) ||
      (booking.cores == 0 && has_state(node, NODE_STATE_MAINT | NODE_STATE_RES))) {
    return false;
  }
  if (has_state(node,
                NODE_STATE_POWERED_DOWN | NODE_STATE_POWERING_UP | NODE_STATE_POWERING_DOWN)) {
    return true;
  }
  return base_state(node) == NODE_STATE_UNKNOWN ? roll_call
                                                : !has_state(node, NODE_STATE_NO_RESPOND);
}

/// What makes nodes alike. Of one that no job could ever use, only its partitions matter.
struct NodeKind {
  std::vector<std::uint8_t> partitions;
  std::uint32_t cpus = 0;
  std::uint32_t withheld_cpus = 0;
  std::uint32_t sockets = 0;
  std::uint32_t threads = 0;
  std::uint64_t memory_mb = 0;
  std::uint64_t tmp_disk_mb = 0;
  std::string_view gres;
  std::string_view features;
  double reserved_from = kUnlimited.count();
  double reserved_until = kUnlimited.count();

  auto operator<=>(const NodeKind&) const = default;  // NOLINT(modernize-use-nullptr)
};

NodeKind kind_of(const node_info_t& node, std::vector<std::uint8_t> partitions,
                 const Booking& booking, bool roll_call) {
  if (partitions.empty() || base_state(node) == NODE_STATE_FUTURE) return {std::move(partitions)};
  const std::uint32_t sockets = std::max<std::uint32_t>(node.sockets, 1);
  const std::uint32_t cores = sockets * std::max<std::uint32_t>(node.cores, 1);
  // A site may count a core as one CPU however many threads it has.
  const std::uint32_t threads = std::max(node.cpus / cores, 1U);
  const std::uint32_t withheld =
      in_service(node, booking, roll_call)
          ? std::min<std::uint32_t>(node.cpus_efctv, booking.cores * threads)
          : node.cpus_efctv;
  return {.partitions = std::move(partitions),
          .cpus = node.cpus_efctv - withheld,
          .withheld_cpus = withheld,
          .sockets = sockets,
          .threads = threads,
          .memory_mb = node.real_memory - std::min(node.real_memory, node.mem_spec_limit),
          .tmp_disk_mb = node.tmp_disk,
          .gres = text_of(node.gres),
          // The others would need a reboot, which not every user may ask for.
          .features = text_of(node.features_act != nullptr ? node.features_act : node.features),
          .reserved_from = booking.from.count(),
          .reserved_until = booking.until.count()};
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
    for_each_node(partitions[p].ranges, nodes, [&](std::size_t node) {
      memberships[node].push_back(static_cast<std::uint8_t>(p));
    });
  }
  return memberships;
}

void add_free_node(const node_info_t& node, const NodeKind& kind, std::size_t group,
                   ClusterView& view) {
  const auto left = [](std::uint64_t all, std::uint64_t used) { return all - std::min(all, used); };
  const Allocation allocation = allocation_on(node);
  // A job in a reservation of cores counts twice, since a reply does not say where it runs.
  const auto cpus = static_cast<std::uint32_t>(left(kind.cpus, allocation.cpus));
  const std::uint64_t gpus = gres_on_node(view.cluster.groups[group].hardware, kGpu);
  const std::uint64_t idle_gpus = left(gpus, gpus_in_use(node));
  view.idle_gpus += idle_gpus;
  view.busy_gpus += gpus - idle_gpus;
  if (cpus == 0 || has_state(node, NODE_STATE_POWERING_DOWN)) return;
  view.idle_cpus[group] += cpus;
  view.free_nodes.push_back({group, cpus, left(kind.memory_mb, allocation.memory_mb),
                             static_cast<std::uint32_t>(idle_gpus)});
}

}  // namespace

ByName<std::string> find_other_gpus(const SlurmState& state,
                                    std::span<const PartitionNodes> partitions) {
  ByName<std::vector<bool>> stands_in;
  for (const auto& [partition, ranges] : partitions) {
    for (const std::string& type : partition->stands_in_for) {
      std::vector<bool>& nodes = stands_in.try_emplace(type, state.nodes.size()).first->second;
      for_each_node(ranges, nodes.size(), [&](std::size_t node) { nodes[node] = true; });
    }
  }
  ByName<std::string> others;
  for (std::size_t n = 0; n < state.nodes.size() && !stands_in.empty(); ++n) {
    const node_info_t& node = state.nodes[n];
    const NodeHardware hardware{
        .gres = parse_gres_list(text_of(node.gres)).value_or(std::vector<Gres>{})};
    for (const auto& [type, named] : stands_in) {
      if (named[n] || gres_on_node(hardware, kGpu) == gres_on_node(hardware, kGpu, type)) continue;
      std::string& names = others[type];
      names.append(names.empty() ? "" : ",").append(text_of(node.name));
    }
  }
  return others;
}

void group_nodes(const SlurmState& state, std::span<const PartitionNodes> partitions,
                 ClusterView& view) {
  auto memberships = find_memberships(state.nodes.size(), partitions);
  const std::vector<Booking> bookings = translate_bookings(state);
  const bool roll_call = is_roll_call(state);
  std::map<NodeKind, std::size_t> positions;
  for (std::size_t n = 0; n < memberships.size(); ++n) {
    const node_info_t& node = state.nodes[n];
    // A gap in Slurm's table belongs to no partition. Some releases blank a cloud node that is off.
    const bool hidden = node.name == nullptr;
    for (const std::size_t p : memberships[n]) {
      partitions[p].partition->has_unseen_nodes |= hidden;
      partitions[p].partition->terms.cloud |= hidden || has_state(node, NODE_STATE_CLOUD);
    }
    if (hidden) continue;
    view.awaits_nodes |= roll_call && base_state(node) == NODE_STATE_UNKNOWN;
    const auto [entry, is_new] = positions.try_emplace(
        kind_of(node, std::move(memberships[n]), bookings[n], roll_call), positions.size());
    const auto& [kind, position] = *entry;
    if (is_new) {
      view.cluster.groups.push_back({.name = node.name,
                                     .hardware = hardware_of(kind),
                                     .reserved_from = Seconds{kind.reserved_from},
                                     .reserved_until = Seconds{kind.reserved_until}});
      view.idle_cpus.push_back(0);
      for (const std::size_t p : kind.partitions)
        partitions[p].partition->groups.push_back(position);
    }
    NodeGroup& group = view.cluster.groups[position];
    group.hosts.emplace_back(node.name);
    group.cpus += kind.cpus;
    group.withheld_cpus += kind.withheld_cpus;
    if (kind.cpus > 0) {
      ++group.nodes;
      add_free_node(node, kind, position, view);
    } else if (kind.withheld_cpus > 0) {
      ++group.withheld_nodes;
    }
  }
}

}  // namespace shunt::plugin
