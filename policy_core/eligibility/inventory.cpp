#include "policy_core/eligibility/inventory.hpp"

#include <algorithm>
#include <set>
#include <tuple>

#include "policy_core/eligibility/demand.hpp"
#include "policy_core/eligibility/partition_names.hpp"

namespace shunt {
namespace {

std::vector<BillingWeight> weights_that_apply(const Cluster& cluster, const Partition& partition) {
  std::vector<BillingWeight> weights = partition.terms.billing;
  std::erase_if(weights, [&](const BillingWeight& entry) {
    const std::size_t colon = entry.resource.find(':');
    if (!entry.resource.starts_with("gres/") || colon == std::string::npos) return false;
    const std::string type = entry.resource.substr(colon + 1);
    return std::ranges::none_of(partition.groups, [&](std::size_t group) {
      return std::ranges::count(cluster.groups[group].hardware.gres, type, &Gres::type) > 0;
    });
  });
  return weights;
}

PartitionFacts facts_of(const Cluster& cluster, const Partition& partition) {
  PartitionFacts facts{.members = GroupSet(cluster.groups.size()),
                       .open_to_all = partition.access == PartitionAccess{} &&
                                      partition.rules == PartitionRules{} &&
                                      partition.qos.empty() && !partition.overflow_only &&
                                      !partition.opt_in && partition.max_guest_time == kUnlimited &&
                                      partition.terms.preemptible == Preemption::none,
                       .billing = weights_that_apply(cluster, partition)};
  for (const std::size_t position : partition.groups) {
    facts.members.insert(position);
    const NodeGroup& group = cluster.groups[position];
    facts.most_node_cpus = std::max(facts.most_node_cpus, node_size(group));
    facts.most_node_memory_mb = std::max(facts.most_node_memory_mb, group.hardware.memory_mb);
    for (const Gres& gres : group.hardware.gres) {
      if (gres.name != kGpu || gres.count == 0) continue;
      if (std::ranges::count(facts.gpu_types, gres.type) == 0) facts.gpu_types.push_back(gres.type);
    }
    if (group.reserved_from == kUnlimited) continue;
    facts.first_reserved = std::min(facts.first_reserved, group.reserved_from);
    facts.last_released = std::max(facts.last_released, group.reserved_until);
  }
  for (PartitionIndex p = 0; p < std::min(cluster.partitions.size(), kMaxPartitions); ++p) {
    const std::string& name = cluster.partitions[p].name;
    if (name == partition.name) facts.namesakes.insert(p);
    if (name == partition.name || std::ranges::count(partition.overflow, name) > 0) {
      facts.reach.insert(p);
    }
  }
  return facts;
}

/// The threads per core that all its nodes have; nothing if they differ, or if anything else about
/// the nodes decides what a job is given or billed.
std::optional<std::uint32_t> common_threads(const Cluster& cluster, const Partition& partition) {
  std::set<std::uint32_t> threads;
  for (const std::size_t group : partition.groups) {
    threads.insert(std::max(cluster.groups[group].hardware.threads_per_core, 1U));
  }
  const bool depends_on_nodes =
      partition.limits.exclusive || partition.has_topology || !partition.terms.billing.empty();
  return threads.size() == 1 && !depends_on_nodes ? std::optional(*threads.begin()) : std::nullopt;
}

void classify_terms(const Cluster& cluster, std::vector<PartitionFacts>& facts) {
  std::vector<std::optional<std::uint32_t>> threads;
  const auto key = [&](std::size_t position) {
    const Partition& one = partition_at(cluster, position);
    return std::tie(threads[position], one.terms, one.limits.default_memory_per_cpu_mb,
                    one.limits.default_memory_per_node_mb, one.limits.max_memory_per_cpu_mb);
  };
  for (std::size_t position = 0; position < facts.size(); ++position) {
    threads.push_back(common_threads(cluster, partition_at(cluster, position)));
    facts[position].terms_class = position;
    // Only routed partitions are ever compared with a home.
    const std::size_t earlier = std::min(position, cluster.partitions.size());
    for (std::size_t other = 0; threads.back() && other < earlier; ++other) {
      if (key(other) == key(position)) facts[position].terms_class = facts[other].terms_class;
    }
  }
}

}  // namespace

Inventory::Inventory(const Cluster& cluster, SiteTerms site)
    : strict(cluster.strict),
      judges_gres(strict),
      judges_features(strict),
      features(cluster.groups),
      in_service(Supply::in_service(cluster)),
      whole(Supply::whole(cluster)),
      no_overflow_for(std::move(site.no_overflow_for)) {
  for (std::size_t position = 0; position < cluster.groups.size(); ++position) {
    const NodeGroup& group = cluster.groups[position];
    judges_gres = judges_gres || !group.hardware.gres.empty();
    judges_features = judges_features || !group.hardware.features.empty();
    withholds_nodes = withholds_nodes || group.withheld_cpus > 0;
    for (const std::string& host : group.hosts) hosts.emplace(host, Host{position, hosts.size()});
  }
  for (const auto* list : {&cluster.partitions, &cluster.other_partitions}) {
    for (const Partition& partition : *list) {
      if (partition.is_default && !default_position) default_position = partitions.size();
      partitions.push_back(facts_of(cluster, partition));
    }
  }
  classify_terms(cluster, partitions);
  if (default_position && *default_position < cluster.partitions.size()) {
    const double speed = cluster.partitions[*default_position].speed;
    unnamed_speed = site.limit_holds_at_home ? speed : std::max(1.0, speed);
  }

  std::size_t letters = default_position ? partition_at(cluster, *default_position).name.size() : 0;
  for (PartitionIndex p = 0; p < cluster.partitions.size(); ++p) {
    letters += cluster.partitions[p].name.size() + 1;
    gives_qos = gives_qos || !cluster.partitions[p].qos.empty();
    uniform_terms =
        uniform_terms && (!default_position ||
                          partitions[*default_position].terms_class == partitions[p].terms_class);
  }
  takes_any_list = !gives_qos && letters <= kLongestPartitionList;
}

}  // namespace shunt
