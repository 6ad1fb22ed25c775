#include "policy_core/eligibility/demand.hpp"

#include <algorithm>

#include "policy_core/eligibility/host_list.hpp"
#include "policy_core/eligibility/inventory.hpp"

namespace shunt {
namespace {

/// Bounds the time that one request can take inside slurmctld's locks.
constexpr std::size_t kMostNamedNodes = 2048;

/// Sets `unknown` if the list is unreadable or names a node that the cluster does not.
std::vector<std::size_t> groups_of_hosts(std::string_view list, const Inventory& inventory,
                                         bool& unknown) {
  std::vector<std::size_t> groups;
  if (list.empty()) return groups;
  const auto hosts = expand_host_list(list, kMostNamedNodes);
  unknown = !hosts;
  if (!hosts) return groups;
  std::vector<bool> named(inventory.hosts.size());
  for (const std::string& host : *hosts) {
    const auto match = inventory.hosts.find(host);
    if (match == inventory.hosts.end()) {
      unknown = true;
    } else if (!named[match->second.number]) {
      named[match->second.number] = true;
      groups.push_back(match->second.group);
    }
  }
  std::ranges::sort(groups);
  return groups;
}

}  // namespace

const JobNeeds& needs_of(const JobRequest& job) {
  // Never destroyed: slurmctld may still be in a callback while it exits.
  static const auto* const kNone = new JobNeeds;
  return job.needs != nullptr ? *job.needs : *kNone;
}

std::uint32_t implied_cpus(const JobRequest& job) {
  const JobNeeds& needs = needs_of(job);
  const std::uint64_t nodes = std::max(needs.min_nodes, 1U);
  const std::uint64_t tasks =
      needs.tasks != 0 ? needs.tasks : nodes * std::max(needs.tasks_per_node, 1U);
  std::uint64_t gpus = needs.gpus;
  for (const auto& [asked, per] : needs.gres) {
    if (asked.name != kGpu) continue;
    const std::uint64_t each = per == GresRequest::Per::job    ? 1
                               : per == GresRequest::Per::task ? tasks
                                                               : nodes;
    gpus = std::max(gpus, times(asked.count, each));
  }
  const std::uint64_t cpus = std::max<std::uint64_t>(
      {job.cpus, nodes * needs.min_cpus_per_node, times(gpus, needs.cpus_per_gpu),
       times(std::max(tasks, times(gpus, needs.tasks_per_gpu)),
             std::max(needs.cpus_per_task, 1U))});
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(cpus, UINT32_MAX));
}

bool Demand::is_plain(const JobNeeds& needs) {
  const std::uint64_t numbers =
      needs.memory_per_node_mb | needs.memory_per_cpu_mb | needs.memory_per_gpu_mb |
      needs.tmp_disk_mb | needs.gpus | needs.max_nodes | needs.tasks_per_node |
      needs.tasks_per_socket | needs.tasks_per_core | needs.tasks_per_gpu | needs.sockets_per_node |
      needs.cores_per_socket | needs.threads_per_core;
  return numbers == 0 && (needs.min_nodes | needs.cpus_per_task | needs.min_cpus_per_node) <= 1 &&
         !needs.exclusive && !needs.all_memory && needs.gres.empty() && needs.features.empty() &&
         needs.preferred_features.empty() && needs.required_nodes.empty() &&
         needs.excluded_nodes.empty() && needs.unverifiable.empty();
}

Demand::Demand(const JobRequest& job, const Inventory& inventory, bool any_gpu_type)
    : needs(needs_of(job)), unverifiable(needs.unverifiable) {
  add_gres(kGpu, "", GresRequest::Per::job, needs.gpus);
  for (const auto& [asked, per] : needs.gres) add_gres(asked.name, asked.type, per, asked.count);
  for (GresDemand& demand : gres_) {
    if (any_gpu_type && demand.name == kGpu) demand.type = {};
  }
  read_node_lists(inventory);
  derive_counts(job.cpus);
  read_features(inventory);
}

void Demand::add_gres(std::string_view name, std::string_view type, GresRequest::Per per,
                      std::uint64_t count) {
  if (count == 0) return;
  const auto kind =
      static_cast<std::size_t>(std::ranges::find(gres(), name, &GresDemand::name) - gres().begin());
  if (kind == kMostGresKinds) {
    unverifiable = "more than four kinds of GRES";
    return;
  }
  if (kind == gres_kinds_) gres_[gres_kinds_++] = {name, type};
  GresDemand& demand = gres_[kind];
  if (demand.type != type) unverifiable = "two types of one GRES";
  std::uint64_t& amount = per == GresRequest::Per::job      ? demand.per_job
                          : per == GresRequest::Per::node   ? demand.per_node
                          : per == GresRequest::Per::socket ? demand.per_socket
                                                            : demand.per_task;
  amount = std::max(amount, count);
}

void Demand::read_node_lists(const Inventory& inventory) {
  bool excludes_unknown = false;
  required = groups_of_hosts(needs.required_nodes, inventory, requires_unknown_node);
  excluded = groups_of_hosts(needs.excluded_nodes, inventory, excludes_unknown);
  requires_unknown_node = requires_unknown_node && inventory.strict;
  // It could be a node set or an alias, and so stand for any node.
  if (excludes_unknown && inventory.strict) unverifiable = "an unknown name in --exclude";
}

void Demand::read_features(const Inventory& inventory) {
  if (!inventory.judges_features || (needs.features.empty() && needs.preferred_features.empty())) {
    return;
  }
  auto parsed = parse_features(needs.features);
  if (!parsed) {
    if (inventory.strict) unverifiable = "this form of --constraint";
    return;
  }
  features = std::move(*parsed);
  const auto preferred = parse_features(needs.preferred_features);
  if (preferred && preferred->counted.empty() && preferred->same_on_all.empty()) {
    std::ranges::copy(preferred->every_node, std::back_inserter(features.every_node));
  } else if (inventory.strict) {
    unverifiable = "this form of --prefer";
  }
  std::uint64_t counted_nodes = 0;
  for (const FeatureRequest::Counted& counted : features.counted) counted_nodes += counted.nodes;
  if (counted_nodes > 0 && counted_nodes + required.size() > min_nodes) {
    unverifiable = "feature counts above the node count";
  }
}

void Demand::derive_counts(std::uint64_t cpus_asked) {
  cpus_per_task = std::max(needs.cpus_per_task, 1U);
  tasks_per_node = needs.tasks_per_node;
  min_nodes = std::max<std::uint64_t>({needs.min_nodes, required.size(), 1});
  if (needs.max_nodes != 0) max_nodes = needs.max_nodes;
  std::uint64_t stated_tasks = needs.tasks;

  if (needs.tasks_per_gpu != 0 && gpu() == nullptr) {
    add_gres(kGpu, "", GresRequest::Per::job,
             divide_up(std::max(needs.tasks, 1U), needs.tasks_per_gpu));
  }
  for (const GresDemand& demand : gres()) {
    if (demand.per_job != 0) max_nodes = std::min(max_nodes, demand.per_job);
    if (demand.per_job != 0 && demand.per_node != 0) {
      min_nodes = max_nodes = std::max(min_nodes, divide_up(demand.per_job, demand.per_node));
    }
    if (demand.per_task == 0) continue;
    stated_tasks = std::max(stated_tasks, divide_up(demand.per_job, demand.per_task));
    tasks_per_node = std::max(tasks_per_node, divide_up(demand.per_node, demand.per_task));
  }
  if (needs.tasks_per_gpu != 0 && gpu() != nullptr) {
    stated_tasks = std::max(stated_tasks, times(total_of(*gpu(), min_nodes), needs.tasks_per_gpu));
  }

  // Every node runs at least one task.
  if (stated_tasks != 0) max_nodes = std::min(max_nodes, std::max(stated_tasks, min_nodes));
  // CPUs that are asked for per node or per GPU come on top of the tasks' own.
  const bool cpus_are_tasks = needs.cpus_per_gpu == 0 && needs.min_cpus_per_node <= cpus_per_task;
  tasks = std::max(
      {stated_tasks, min_nodes, cpus_are_tasks ? divide_up(cpus_asked, cpus_per_task) : 0});
  if (tasks_per_node != 0) {
    if (stated_tasks == 0) tasks = std::max(tasks, times(min_nodes, tasks_per_node));
    min_nodes = std::max(min_nodes, divide_up(tasks, tasks_per_node));
  }
}

const GresDemand* Demand::gpu() const {
  const auto match = std::ranges::find(gres(), kGpu, &GresDemand::name);
  return match == gres().end() ? nullptr : &*match;
}

std::uint64_t Demand::total_of(const GresDemand& demand, std::uint64_t nodes) const {
  const std::uint64_t by_socket = times(demand.per_socket, std::max(needs.sockets_per_node, 1U));
  return std::max({demand.per_job, times(std::max(demand.per_node, by_socket), nodes),
                   times(demand.per_task, tasks)});
}

std::uint64_t Demand::least_memory_per_node() const {
  // A log gives the nodes that a job had as its minimum, and no maximum.
  const std::uint64_t stated_nodes = std::max(needs.min_nodes, needs.max_nodes);
  const std::uint64_t nodes = stated_nodes != 0 ? stated_nodes : tasks;
  const std::uint64_t tasks_on_node = std::max(tasks_per_node, divide_up(tasks, nodes));
  const std::uint64_t gpus = gpu() == nullptr ? 0 : divide_up(total_of(*gpu(), nodes), nodes);
  return std::max({needs.memory_per_node_mb, times(needs.memory_per_gpu_mb, gpus),
                   times(needs.memory_per_cpu_mb, times(tasks_on_node, cpus_per_task))});
}

}  // namespace shunt
