#include "policy_core/eligibility/judgement.hpp"

#include <fmt/core.h>

#include "policy_core/eligibility/demand.hpp"
#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/eligibility/terms.hpp"
#include "policy_core/support/duration.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

std::string describe_limit(const Judgement& judgement, const JobRequest& job, double speed) {
  if (judgement.limit == kUnlimited) return "an unlimited time";
  const std::string_view origin = job.time_limit ? "time limit" : "default time limit";
  const std::string stretch = speed < 1 ? fmt::format(" at speed {}", speed) : "";
  return fmt::format("the {} of {}{}", origin, format_rough_duration(judgement.limit), stretch);
}

std::string describe_refusal(std::string_view what, std::string_view name) {
  if (name.empty())
    return fmt::format("it restricts the {0}, and the job's {0} is not known", what);
  return fmt::format("it does not admit the {} {}", what, in_quotes(name));
}

std::string describe_broken(const AccountingLimit& limit) {
  if (limit.resource == kJobResource) return "a QOS or association allows no running jobs there";
  using Kind = AccountingLimit::Kind;
  return fmt::format("a QOS or association {} {}={:.0f}{} there",
                     limit.kind == Kind::at_least ? "requires" : "allows only", limit.resource,
                     limit.amount, limit.kind == Kind::per_node ? " per node" : "");
}

std::string describe_cpus(const JobRequest& job, std::uint32_t cpus) {
  if (job.cpus > cpus)
    return fmt::format("it has too few CPUs: {} for a job of {}", cpus, job.cpus);
  return "the nodes that the job may use there have too few CPUs or too little memory for them";
}

/// What speaks against a partition although Slurm might run the job there.
std::string describe_caution(const Judgement& judgement) {
  switch (judgement.obstacle) {
    case Obstacle::unverifiable:
      return fmt::format("Shunt cannot check {}", judgement.detail);
    case Obstacle::too_costly:
      return "it would take too long to check so many unlike nodes";
    case Obstacle::not_overflow:
      return "it is not in the overflow of the partition that the job names";
    case Obstacle::other_rule:
      return fmt::format("its rule '{}' excludes the job", judgement.detail);
    case Obstacle::worse_terms:
      return fmt::format("{} than at home, and it has no 'allow: [{}]'", harm_of(judgement.term),
                         name_of(judgement.term));
    case Obstacle::not_invited:
    case Obstacle::gpu_model:
      return std::string(judgement.detail);
    case Obstacle::preemption:
      return fmt::format("the job could be preempted there, and {}", judgement.detail);
    case Obstacle::magnetic_reservation:
      return "a magnetic reservation there could draw the job in, and kill it when it ends";
    case Obstacle::topology:
      return "the job needs several nodes there, and Shunt does not read the topology";
    case Obstacle::coming_reservation:
      return "a reservation takes its nodes before the job could end";
    default:
      return fmt::format("a limit stretched for its speed could cost the job {}", judgement.detail);
  }
}

}  // namespace

std::string describe(const Judgement& judgement, const JobRequest& job, const Cluster& cluster,
                     const Partition& partition) {
  const PartitionLimits& limits = partition.limits;
  const auto limit = [&] { return describe_limit(judgement, job, partition.speed); };
  switch (judgement.obstacle) {
    case Obstacle::none:
      return "";
    case Obstacle::not_up:
      return "it is not up";
    case Obstacle::out_of_service:
      return "it has no nodes in service";
    case Obstacle::needs_reservation:
      return "it requires a reservation";
    case Obstacle::root_only:
      return "it is for root only";
    case Obstacle::group:
      return "the user is not known to be in its AllowGroups";
    case Obstacle::account:
      return describe_refusal("account", judgement.detail);
    case Obstacle::no_association:
      return "it has AllowAccounts, and the user has no association for the account";
    case Obstacle::qos:
      return describe_refusal("QOS", judgement.detail);
    case Obstacle::barred:
      return std::string(judgement.detail);
    case Obstacle::gpu_rule:
      return partition.rules.gpu == true ? "its rules take only GPU jobs"
                                         : "its rules take no GPU jobs";
    case Obstacle::interactive_rule:
      return fmt::format("its rules take only {} jobs",
                         partition.rules.interactive == true ? "interactive" : "batch");
    case Obstacle::memory_rule:
      return fmt::format("its rules take only jobs that ask for {} or more on a node",
                         format_memory(partition.rules.min_memory_mb));
    case Obstacle::account_rule:
      return "its rules take only other accounts";
    case Obstacle::max_time:
      return fmt::format("{} exceeds its MaxTime of {}", limit(),
                         format_rough_duration(partition.max_time));
    case Obstacle::no_default_time:
      return "it takes no job without a time limit";
    case Obstacle::min_time:
      return fmt::format("{} is below --time-min", limit());
    case Obstacle::deadline:
      return fmt::format("{} would pass the deadline", limit());
    case Obstacle::min_nodes:
      return fmt::format("its MinNodes is {}", limits.min_nodes);
    case Obstacle::max_nodes:
      return fmt::format("its MaxNodes is {}", limits.max_nodes);
    case Obstacle::max_cpus:
      return fmt::format("its max_cpus is {}", limits.max_cpus);
    case Obstacle::max_memory:
      return "its MaxMemPerNode is " + format_memory(limits.max_memory_per_node_mb);
    case Obstacle::accounting_limit:
      return describe_broken(*judgement.broken);
    case Obstacle::accounting_time:
      return fmt::format("{} exceeds the {} that QOS and association allow there", limit(),
                         format_rough_duration(judgement.ceiling));
    case Obstacle::excluded_nodes:
      return "the job excludes all its nodes";
    case Obstacle::features:
      return "it lacks nodes with the features " + in_quotes(needs_of(job).features);
    case Obstacle::layout:
      return "no suitable node has the sockets, cores or threads";
    case Obstacle::tmp_disk:
      return "no suitable node has enough temporary disk";
    case Obstacle::gres:
      return "no suitable node has the GPUs or other GRES";
    case Obstacle::cpus_per_gpu:
      return "it needs more CPUs than come with its GPUs there; give -c or --cpus-per-gpu";
    case Obstacle::node_cpus:
      return "no suitable node offers enough CPUs";
    case Obstacle::node_memory:
      return "no suitable node is known to have enough memory";
    case Obstacle::nodes_unknown:
      return "the size of its nodes is not known";
    case Obstacle::required_nodes:
      return "a required node is not in it, or cannot run the job";
    case Obstacle::beyond_required:
      return "the job needs more nodes there than --nodelist names";
    case Obstacle::too_few_nodes:
      return "it has too few suitable nodes";
    case Obstacle::too_few_gres:
      return "the nodes that the job may use there have too few GPUs";
    case Obstacle::too_few_cpus:
      return describe_cpus(job, cpus_of(cluster, partition));
    default:
      return describe_caution(judgement);
  }
}

}  // namespace shunt
