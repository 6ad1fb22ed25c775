#include "sim_harness/admin/partition_keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/duration.hpp"

namespace shunt::site {
namespace {

struct KeyList {
  void add(std::string_view name, std::string value) { keys.push_back({name, {std::move(value)}}); }
  void add_count(std::string_view name, std::uint64_t count) {
    if (count > 0) add(name, std::to_string(count));
  }
  void add_memory(std::string_view name, std::uint64_t megabytes) {
    if (megabytes > 0) add(name, format_memory(megabytes));
  }
  void add_flag(std::string_view name, bool value) {
    if (value) add(name, "true");
  }
  void add_text(std::string_view name, std::string text) {
    if (!text.empty()) keys.push_back({name, {std::move(text)}, PartitionKey::Form::text});
  }
  void add_list(std::string_view name, std::vector<std::string> items) {
    std::ranges::sort(items);
    if (!items.empty()) keys.push_back({name, std::move(items), PartitionKey::Form::list});
  }

  std::vector<PartitionKey> keys;
};

std::string billing_text(std::vector<BillingWeight> weights) {
  std::ranges::sort(weights, {}, &BillingWeight::resource);
  std::string text;
  for (const auto& [resource, weight] : weights) {
    const bool memory = resource == "mem";
    text += fmt::format("{}{}={}{}", text.empty() ? "" : ",", resource,
                        weight * (memory ? 1024 : 1), memory ? "G" : "");
  }
  return text;
}

void add_term_keys(KeyList& list, const PartitionTerms& terms) {
  constexpr std::array kModes{"off", "suspend", "requeue", "cancel"};
  list.add_text("billing", billing_text(terms.billing));
  if (terms.jobs_per_cpu > 1) list.add_count("oversubscribe", terms.jobs_per_cpu);
  if (terms.preemptible != Preemption::none) {
    list.add("preemptible", kModes.at(static_cast<std::size_t>(terms.preemptible)));
  }
  list.add_flag("preempts", terms.preempts);
  list.add_flag("cloud", terms.cloud);
  if (terms.over_time > Seconds{0}) list.add("over_time", format_duration(terms.over_time));
  list.add_text("submit_slots", terms.submit_slots);
}

}  // namespace

std::vector<PartitionKey> keys_describing(const Partition& partition) {
  KeyList list;
  if (partition.max_time != kUnlimited) list.add("max_time", format_duration(partition.max_time));
  if (partition.default_time) list.add("default_time", format_duration(*partition.default_time));
  const PartitionLimits& limits = partition.limits;
  if (limits.min_nodes > 1) list.add_count("min_nodes", limits.min_nodes);
  list.add_count("max_nodes", limits.max_nodes);
  list.add_count("max_cpus_per_node", limits.max_cpus_per_node);
  list.add_memory("max_memory_per_node", limits.max_memory_per_node_mb);
  list.add_memory("max_memory_per_cpu", limits.max_memory_per_cpu_mb);
  list.add_memory("default_memory_per_node", limits.default_memory_per_node_mb);
  list.add_memory("default_memory_per_cpu", limits.default_memory_per_cpu_mb);
  list.add_memory("default_memory_per_gpu", limits.default_memory_per_gpu_mb);
  list.add_count("default_cpus_per_gpu", limits.default_cpus_per_gpu);
  list.add_flag("exclusive", limits.exclusive);
  const PartitionAccess& access = partition.access;
  list.add_list("allow_accounts", access.accounts.allow);
  list.add_list("deny_accounts", access.accounts.deny);
  list.add_list("allow_qos", access.qos.allow);
  list.add_list("deny_qos", access.qos.deny);
  list.add_list("allow_groups", access.groups);
  list.add_flag("root_only", access.root_only);
  list.add_flag("needs_reservation", access.needs_reservation);
  add_term_keys(list, partition.terms);
  list.add_flag("topology", partition.has_topology);
  return std::move(list.keys);
}

}  // namespace shunt::site
