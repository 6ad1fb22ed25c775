#include "shunt/cluster.hpp"

#include <utility>

namespace shunt {

Partition& add_partition(Cluster& cluster, std::string name, std::uint32_t cpus, double speed) {
  cluster.groups.push_back({.name = name, .cpus = cpus});
  cluster.partitions.push_back(
      {.name = std::move(name), .speed = speed, .groups = {cluster.groups.size() - 1}});
  return cluster.partitions.back();
}

std::uint32_t cpus_of(const Cluster& cluster, const Partition& partition) {
  std::uint32_t cpus = 0;
  for (const std::size_t group : partition.groups) cpus += cluster.groups[group].cpus;
  return cpus;
}

}  // namespace shunt
