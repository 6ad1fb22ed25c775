#include "policy_core/slurm/partition_rules.hpp"

#include <algorithm>

#include "policy_core/support/text.hpp"

namespace shunt {

bool topology_divides_nodes(std::string_view plugin) {
  // The harmless ones are listed, so that one from a later release counts.
  const std::string kind = lower_case(plugin.substr(plugin.rfind('/') + 1));
  return !kind.empty() && kind != "none" && kind != "default" && kind != "flat";
}

void apply_socket_limit(std::uint32_t per_socket, std::span<const NodeGroup> groups,
                        Partition& partition) {
  std::uint32_t& most = partition.limits.max_cpus_per_node;
  for (const std::size_t group : partition.groups) {
    const std::uint32_t allowed =
        std::min<std::uint32_t>(per_socket, UINT16_MAX) * groups[group].hardware.sockets;
    if (allowed > 0 && (most == 0 || allowed < most)) most = allowed;
  }
}

}  // namespace shunt
