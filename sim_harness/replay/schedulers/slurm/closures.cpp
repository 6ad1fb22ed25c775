#include "sim_harness/replay/schedulers/slurm/closures.hpp"

#include <cmath>
#include <mutex>
#include <unordered_map>

#include "sim_harness/logs/local_time.hpp"

namespace shunt::sim {
namespace {

using HostPlaces = std::unordered_map<std::string_view, Closure::Nodes>;

std::vector<Closure::Nodes> nodes_closed_by(const ScheduledClosure& closure, const Cluster& cluster,
                                            const HostPlaces& places) {
  std::vector<Closure::Nodes> nodes;
  const auto close_group = [&](std::size_t group) {
    nodes.push_back({group, 0, closable_nodes(cluster.groups[group])});
  };
  if (!closure.hosts.empty()) {
    for (const std::string& host : closure.hosts) {
      if (const auto place = places.find(host); place != places.end()) {
        nodes.push_back(place->second);
      }
    }
  } else if (closure.partition.empty()) {
    for (std::size_t group = 0; group < cluster.groups.size(); ++group) close_group(group);
  } else if (const auto named =
                 std::ranges::find(cluster.partitions, closure.partition, &Partition::name);
             named != cluster.partitions.end()) {
    std::ranges::for_each(named->groups, close_group);
  }
  const auto place = [](const Closure::Nodes& each) { return std::pair(each.group, each.first); };
  std::ranges::sort(nodes, {}, place);
  const auto same = [&](const auto& one, const auto& other) { return place(one) == place(other); };
  nodes.erase(std::unique(nodes.begin(), nodes.end(), same), nodes.end());
  return nodes;
}

}  // namespace

std::vector<Closure> closures_of(const Scenario& scenario, const SchedulerModel& model) {
  const std::optional<double> epoch = scenario.trace.epoch;
  if (model.closures.empty() || !epoch) return {};
  const Cluster& cluster = scenario.machine;
  HostPlaces places;
  for (std::size_t group = 0; group < cluster.groups.size(); ++group) {
    std::uint32_t node = 0;
    for (const std::string& host : cluster.groups[group].hosts) {
      places.emplace(host, Closure::Nodes{group, node++, 1});
    }
  }
  // Replays run side by side, and the C library has one time zone.
  static std::mutex zone_mutex;
  const std::scoped_lock lock(zone_mutex);
  LocalTime zone;
  std::vector<Closure> closures;
  for (const ScheduledClosure& closure : model.closures) {
    const double start = zone.instant(closure.start.count()).earliest - *epoch;
    const double end = zone.instant(closure.end.count()).latest - *epoch;
    if (end <= std::max(start, scenario.trace.jobs.front().submit)) continue;
    closures.push_back({closure.name, closure.announced ? -HUGE_VAL : start, start, end,
                        nodes_closed_by(closure, cluster, places)});
  }
  return closures;
}

}  // namespace shunt::sim
