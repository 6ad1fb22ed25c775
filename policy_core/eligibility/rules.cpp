#include "policy_core/eligibility/rules.hpp"

#include <algorithm>

#include "policy_core/eligibility/access.hpp"

namespace shunt {
namespace {

bool names_any_feature(std::string_view constraint, const std::vector<std::string>& features) {
  while (!constraint.empty()) {
    const std::size_t end = std::min(constraint.find_first_of("&,|()[]*"), constraint.size());
    if (std::ranges::count(features, constraint.substr(0, end)) > 0) return true;
    constraint.remove_prefix(std::min(end + 1, constraint.size()));
  }
  return false;
}

/// As stated, or else what the job's memory comes to for each of its CPUs.
std::uint64_t asked_memory_per_cpu(const Demand& demand) {
  if (demand.needs.memory_per_cpu_mb != 0) return demand.needs.memory_per_cpu_mb;
  return divide_up(times(demand.least_memory_per_node(), demand.min_nodes), demand.cpus());
}

/// The key of the first rule on names that the job breaks; empty if there is none.
std::string_view broken_name_rule(const PartitionRules& rules, const RuleSubject& subject) {
  const JobNeeds& needs = subject.demand.needs;
  const GresDemand* gpu = subject.demand.gpu();
  const auto is_member = [&](const std::string& group) {
    return needs.submitter != nullptr ? needs.submitter->in_group(group) : !subject.strict;
  };
  // Without an accounting database, only the job knows its QOS.
  const std::string_view qos = subject.standing.qos.empty() ? needs.qos : subject.standing.qos;
  if (!rules.qos.empty() && !lists(rules.qos, qos)) return "qos";
  if (!rules.users.empty() && std::ranges::count(rules.users, subject.job.user) == 0)
    return "users";
  if (!rules.groups.empty() && std::ranges::none_of(rules.groups, is_member)) return "groups";
  if (!rules.gpu_types.empty() && (gpu == nullptr || !lists(rules.gpu_types, gpu->type))) {
    return "gpu_types";
  }
  if (!rules.features.empty() && !names_any_feature(needs.features, rules.features)) {
    return "features";
  }
  return "";
}

std::string_view broken_size_rule(const PartitionRules& rules, const RuleSubject& subject) {
  const Demand& demand = subject.demand;
  const auto above = [](auto amount, auto most) {
    return most != decltype(most){} && amount > most;
  };
  const std::uint64_t gpus =
      demand.gpu() == nullptr ? 0 : demand.total_of(*demand.gpu(), demand.min_nodes);
  if (subject.limit < rules.min_time) return "min_time";
  if (above(subject.limit, rules.max_time)) return "max_time";
  if (subject.job.cpus < rules.min_cpus) return "min_cpus";
  if (above(subject.job.cpus, rules.max_cpus)) return "max_cpus";
  if (gpus < rules.min_gpus) return "min_gpus";
  if (above(gpus, rules.max_gpus)) return "max_gpus";
  if (above(demand.least_memory_per_node(), rules.max_memory_mb)) return "max_memory";
  const std::uint64_t per_cpu = asked_memory_per_cpu(demand);
  if (per_cpu < rules.min_memory_per_cpu_mb) return "min_memory_per_cpu";
  return above(per_cpu, rules.max_memory_per_cpu_mb) ? "max_memory_per_cpu" : "";
}

}  // namespace

Judgement judge_rules(const PartitionRules& rules, const RuleSubject& subject) {
  const Demand& demand = subject.demand;
  const auto is_gpu = [](const GresDemand& gres) {
    return gres.name == kGpu || is_gpu_share(gres.name);
  };
  if (rules.gpu && *rules.gpu != std::ranges::any_of(demand.gres(), is_gpu)) {
    return {Obstacle::gpu_rule};
  }
  if (rules.interactive && *rules.interactive != demand.needs.interactive) {
    return {Obstacle::interactive_rule};
  }
  if (demand.least_memory_per_node() < rules.min_memory_mb) return {Obstacle::memory_rule};
  if (!rules.accounts.empty() && !lists(rules.accounts, subject.standing.account)) {
    return {Obstacle::account_rule};
  }
  std::string_view key = broken_name_rule(rules, subject);
  if (key.empty()) key = broken_size_rule(rules, subject);
  return {.obstacle = key.empty() ? Obstacle::none : Obstacle::other_rule, .detail = key};
}

}  // namespace shunt
