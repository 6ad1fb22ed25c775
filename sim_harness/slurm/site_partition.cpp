#include "sim_harness/slurm/site_partition.hpp"

#include <fmt/core.h>

#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/eligibility/terms.hpp"
#include "policy_core/slurm/partition_rules.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/slurm/record_values.hpp"

namespace shunt::site {
namespace {

/// `Priority` is the older key for both the tier and the factor.
std::uint32_t priority_in(const SlurmRecord& record, std::string_view key) {
  if (!record.text({lower_case(key)}).empty()) return count_in(record, key);
  return record.text({"priority"}).empty() ? 1 : count_in(record, "Priority");
}

/// The n of an OverSubscribe of `word`:n; 1 if it has another word.
std::uint32_t sharers_of_a_cpu(const SlurmRecord& record, std::string_view word) {
  constexpr std::uint32_t kUnlessStated = 4;
  const std::string value = lower_case(record.text({"oversubscribe"}));
  if (value == word) return kUnlessStated;
  if (!value.starts_with(word)) return 1;
  const auto count = parse_whole_number(std::string_view(value).substr(word.size() + 1));
  if (!count || *count > UINT16_MAX) {
    record.fail("OverSubscribe: expected a value such as FORCE:2, found " + in_quotes(value));
  }
  return std::max(static_cast<std::uint32_t>(*count), 1U);
}

/// A partition's value, or else the cluster's.
std::string_view own_or_inherited(const SlurmRecord& record, const SlurmRecords& all,
                                  std::string_view key) {
  const std::string_view own = record.text({key});
  return own.empty() || lower_case(own) == "none" ? all.setting(key) : own;
}

Seconds over_time_from(std::string_view minutes) {
  if (mentions(minutes, "unlimited") || mentions(minutes, "infinite")) return kUnlimited;
  return Seconds{60 * parse_number(minutes.substr(0, minutes.find(' '))).value_or(0)};
}

Preemption preemption_from(std::string_view modes) {
  if (mentions(modes, "cancel")) return Preemption::cancel;
  if (mentions(modes, "requeue")) return Preemption::requeue;
  return mentions(modes, "suspend") ? Preemption::suspend : Preemption::none;
}

PartitionTerms terms_in(const SlurmRecord& record, const SlurmRecords& all) {
  const std::string_view weights = record.text({"tresbillingweights"});
  auto billing = parse_billing_weights(weights);
  if (!billing) {
    record.fail("TRESBillingWeights: expected a list such as CPU=1,Mem=0.25G, found " +
                in_quotes(weights));
  }
  return {.billing = std::move(*billing),
          .jobs_per_cpu = sharers_of_a_cpu(record, "force"),
          .over_time = over_time_from(own_or_inherited(record, all, "overtimelimit")),
          .exclusive_user =
              flag_in(record, "exclusiveuser") || lower_case(record.text({"exclusive"})) == "user"};
}

void warn_of_sharing(const SlurmRecord& record, const SitePartition& each,
                     std::vector<std::string>& warnings) {
  const auto warn = [&](std::string_view setting, std::string_view effect) {
    warnings.push_back(fmt::format("partition {} has {}, so {}", record.name, setting, effect));
  };
  const std::string sharing = fmt::format("OverSubscribe={}", record.text({"oversubscribe"}));
  if (each.partition.terms.jobs_per_cpu > 1) {
    warn(sharing, "jobs share CPUs. A replay does not model that, and its waits will be too long");
  } else if (sharers_of_a_cpu(record, "yes") > 1) {
    warn(
        sharing,
        "jobs may ask to share CPUs. A replay does not model that, and makes them wait their turn");
  }
  if (each.partition.limits.exclusive) return;
  if (each.partition.terms.exclusive_user) {
    warn(flag_in(record, "exclusiveuser") ? "ExclusiveUser=YES" : "Exclusive=USER",
         "a node runs one user's jobs at a time. A replay does not model that, and lets users "
         "share nodes");
  }
  if (each.whole_sockets) {
    warn("CR_Socket", "jobs get whole sockets; a replay sees that only in a log with NCPUS");
  }
}

}  // namespace

PreemptionBasis preemption_basis(const SlurmRecords& all) {
  const std::string_view type = all.setting("preempttype");
  if (mentions(type, "qos")) return PreemptionBasis::qos;
  if (mentions(type, "partition_prio")) return PreemptionBasis::tier;
  return mentions(type, "none") ? PreemptionBasis::nothing : PreemptionBasis::unknown;
}

SitePartition site_partition_in(const SlurmRecord& record, const SlurmRecords& all,
                                std::vector<std::string>& warnings) {
  const std::string submit_hosts = lower_case(record.text({"allocnodes"}));
  SitePartition each{
      .partition = partition_in(record, all),
      .priority_tier = priority_in(record, "PriorityTier"),
      .preemption = preemption_from(own_or_inherited(record, all, "preemptmode")),
      .hidden = flag_in(record, "hidden"),
      .only_from_some_hosts = !submit_hosts.empty() && submit_hosts != "all",
      .priority_factor = priority_in(record, "PriorityJobFactor"),
      .qos = lower_case(record.text({"qos"})),
      .whole_sockets = mentions(own_or_inherited(record, all, "selecttypeparameters"), "socket")};
  each.partition.terms = terms_in(record, all);
  each.partition.has_topology = topology_divides_nodes(all.topology(record.text({"topology"})));
  warn_of_sharing(record, each, warnings);
  return each;
}

}  // namespace shunt::site
