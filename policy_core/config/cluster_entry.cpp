#include "policy_core/config/cluster_entry.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "policy_core/config/value_kinds.hpp"
#include "policy_core/eligibility/host_list.hpp"
#include "policy_core/eligibility/terms.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

struct SpeedValue {
  static double read(const SettingReader& value) { return value.number(0.001, 1000); }
};

struct RulesValue {
  static PartitionRules read(const SettingReader& value) { return read_rules(value); }
};

/// Not written with the other facts, because it stands before a partition's nodes.
struct DefaultValue {
  static bool read(const SettingReader& value) { return value.boolean(); }
};

/// Slurm shows MinNodes=1 or MinNodes=0 where there is no such limit.
struct MinNodesValue : CountValue<0, kMostHosts> {
  static KeyValue write(std::uint32_t count) {
    return count > 1 ? CountValue::write(count) : KeyValue{};
  }
};

/// Empty for ALL.
template <typename Names>
struct AdmittedValue : Names {
  static std::vector<std::string> read(const SettingReader& value) {
    std::vector<std::string> names = Names::read(value);
    if (names.size() == 1 && lower_case(names.front()) == "all") names.clear();
    return names;
  }
};

struct QosValue {
  static std::string read(const SettingReader& value) {
    const std::vector<std::string> names = LowerNamesValue::read(value);
    if (names.size() != 1 || names[0].find_first_of(" \t;()") != std::string::npos) {
      value.fail("expected the name of one QOS");
    }
    return names[0];
  }
  static KeyValue write(const std::string& name) { return {{name}, KeyValue::Form::text}; }
};

struct TermsValue {
  static std::vector<Term> read(const SettingReader& value) {
    std::vector<Term> terms;
    for (const std::string& word : NamesValue::read(value)) {
      const auto position = std::ranges::find(kTermNames, word) - kTermNames.begin();
      if (position == std::ssize(kTermNames)) {
        value.fail("unknown term " + in_quotes(word) + "; " + spelling_hint(word, kTermNames));
      }
      terms.push_back(static_cast<Term>(position));
    }
    return terms;
  }
};

struct BillingValue {
  static std::vector<BillingWeight> read(const SettingReader& value) {
    auto weights = parse_billing_weights(value.text());
    if (!weights) {
      value.fail("expected weights such as \"CPU=1,Mem=0.25G\", found " + in_quotes(value.text()));
    }
    return std::move(*weights);
  }
  static KeyValue write(std::vector<BillingWeight> weights) {
    std::ranges::sort(weights, {}, &BillingWeight::resource);
    std::string text;
    for (const auto& [resource, weight] : weights) {
      const bool memory = resource == "mem";
      text += fmt::format("{}{}={}{}", text.empty() ? "" : ",", resource,
                          weight * (memory ? 1024 : 1), memory ? "G" : "");
    }
    return {{text}, KeyValue::Form::text};
  }
};

constexpr std::array kChoiceKeys{
    Key<Partition>{{"name", "required", "The partition's name in `slurm.conf`."}},
    key_for<NamesValue, &Partition::overflow>(
        {"overflow", "none",
         "The partitions where a job that names only this one may also start. Under `adaptive`, "
         "the job is offered one of them only while this partition is full and none of that one's "
         "own jobs waits. Once the job has started elsewhere, `squeue -p` with this partition no "
         "longer lists it; see `no_overflow_for`."}),
    key_for<NamesValue, &Partition::stands_in_for>(
        {"stands_in_for", "none",
         "GPU types whose jobs this partition's GPUs may serve. With `[a100]`, a job that asked "
         "for `gpu:a100` may run here."}),
    key_for<DurationValue<1>, &Partition::max_guest_time>(
        {"max_guest_time", "unlimited",
         "The longest time limit of a job that overflows into this partition. It is counted before "
         "Shunt stretches the limit for a lower `speed`."}),
    key_for<FlagValue, &Partition::overflow_only>({"overflow_only", "`false`",
                                                   "With `true`, Shunt sends only overflowing jobs "
                                                   "here, and not those that name no partition."}),
    key_for<FlagValue, &Partition::opt_in>(
        {"opt_in", "`false`",
         "With `true`, Shunt sends only jobs with `shunt:preemptible` in their `--comment` here."}),
    key_for<SpeedValue, &Partition::speed>(
        {"speed", "1",
         "How fast its nodes are beside the others. A job that takes an hour at speed 1 takes two "
         "at 0.5, so Shunt doubles the time limit of a job that it sends there."}),
    key_for<TermsValue, &Partition::allow>(
        {"allow", "none",
         "The ways in which this partition may be worse for a job than the job's own: `memory`, "
         "`cpus_per_gpu`, `whole_nodes`, `oversubscription`, `price`, `preemption`, `preempting`, "
         "`submit_slots`, `cloud` or `over_time`."}),
    key_for<QosValue, &Partition::qos>(
        {"qos", "none",
         "The QOS that a job gets if it is sent here and names none. A partition may be listed "
         "again with another `qos`."}),
    key_for<RulesValue, &Partition::rules>(
        {"rules", "none", "Which jobs Shunt may send here: a mapping with the keys under Rules."}),
};

constexpr std::array kStricterKeys{
    key_for<DurationValue<1>, &Partition::max_time>(
        {"max_time", "`MaxTime`", "The longest time limit."}),
    key_for<MinNodesValue, &Partition::limits, &PartitionLimits::min_nodes>(
        {"min_nodes", "`MinNodes`", "The fewest nodes of one job."}),
    key_for<CountValue<1, kMostHosts>, &Partition::limits, &PartitionLimits::max_nodes>(
        {"max_nodes", "`MaxNodes`", "The most nodes of one job."}),
    key_for<CountValue<1, kMostCpus>, &Partition::limits, &PartitionLimits::max_cpus>(
        {"max_cpus", "", "The most CPUs of one job."}),
};

constexpr std::array kFactKeys{
    Key<Partition>{{"node_groups", "",
                    "The names of the entries of the top-level `node_groups` that it consists of, "
                    "in place of the keys under Hardware."}},
    key_for<DefaultValue, &Partition::is_default>(
        {"default", "`Default=YES`", "`true` for the partition of a job that names none."}),
    key_for<DurationValue<0>, &Partition::default_time>(
        {"default_time", "`DefaultTime`", "The time limit of a job that states none."}),
    key_for<CountValue<1, kMostCpusPerNode>, &Partition::limits,
            &PartitionLimits::max_cpus_per_node>(
        {"max_cpus_per_node", "`MaxCPUsPerNode`",
         "The most CPUs of a node that the partition's jobs may use."}),
    key_for<MemoryValue, &Partition::limits, &PartitionLimits::max_memory_per_node_mb>(
        {"max_memory_per_node", "`MaxMemPerNode`",
         "The most memory that a job may have on a node."}),
    key_for<MemoryValue, &Partition::limits, &PartitionLimits::max_memory_per_cpu_mb>(
        {"max_memory_per_cpu", "`MaxMemPerCPU`",
         "The most memory that a job may have with each CPU."}),
    key_for<MemoryValue, &Partition::limits, &PartitionLimits::default_memory_per_node_mb>(
        {"default_memory_per_node", "`DefMemPerNode`",
         "What a job that asks for no memory gets on each node."}),
    key_for<MemoryValue, &Partition::limits, &PartitionLimits::default_memory_per_cpu_mb>(
        {"default_memory_per_cpu", "`DefMemPerCPU`",
         "What a job that asks for no memory gets with each CPU."}),
    key_for<MemoryValue, &Partition::limits, &PartitionLimits::default_memory_per_gpu_mb>(
        {"default_memory_per_gpu", "`DefMemPerGPU`",
         "What a job that asks for no memory gets with each GPU."}),
    key_for<CountValue<1, kMostCpusPerNode>, &Partition::limits,
            &PartitionLimits::default_cpus_per_gpu>(
        {"default_cpus_per_gpu", "`DefCpuPerGPU`",
         "The CPUs that a job gets with each GPU unless it says otherwise."}),
    key_for<FlagValue, &Partition::limits, &PartitionLimits::exclusive>(
        {"exclusive", "`OverSubscribe=EXCLUSIVE`", "`true` if every job gets whole nodes."}),
    key_for<FlagValue, &Partition::terms, &PartitionTerms::exclusive_user>(
        {"exclusive_user", "`ExclusiveUser=YES`",
         "`true` if a node runs the jobs of one user at a time."}),
    key_for<AdmittedValue<LowerNamesValue>, &Partition::access, &PartitionAccess::accounts,
            &AccessList::allow>(
        {"allow_accounts", "`AllowAccounts`", "The accounts that may use it."}),
    key_for<LowerNamesValue, &Partition::access, &PartitionAccess::accounts, &AccessList::deny>(
        {"deny_accounts", "`DenyAccounts`", "The accounts that may not."}),
    key_for<AdmittedValue<LowerNamesValue>, &Partition::access, &PartitionAccess::qos,
            &AccessList::allow>({"allow_qos", "`AllowQos`", "The QOS that may use it."}),
    key_for<LowerNamesValue, &Partition::access, &PartitionAccess::qos, &AccessList::deny>(
        {"deny_qos", "`DenyQos`", "The QOS that may not."}),
    key_for<AdmittedValue<NamesValue>, &Partition::access, &PartitionAccess::groups>(
        {"allow_groups", "`AllowGroups`", "The Unix groups that may use it."}),
    key_for<FlagValue, &Partition::access, &PartitionAccess::root_only>(
        {"root_only", "`RootOnly=YES`", "`true` if only root may submit to it."}),
    key_for<FlagValue, &Partition::access, &PartitionAccess::needs_reservation>(
        {"needs_reservation", "`ReqResv=YES`",
         "`true` if a job needs a reservation to run there."}),
    key_for<BillingValue, &Partition::terms, &PartitionTerms::billing>(
        {"billing", "`TRESBillingWeights`",
         "What its resources cost, such as `\"CPU=1,Mem=0.25G\"`."}),
    key_for<CountValue<1, kMostCpusPerNode>, &Partition::terms, &PartitionTerms::jobs_per_cpu>(
        {"oversubscribe", "`OverSubscribe=FORCE`", "How many jobs are made to share a CPU."}),
    key_for<PreemptionValue, &Partition::terms, &PartitionTerms::preemptible>(
        {"preemptible", "`PreemptMode`",
         "What becomes of its jobs when those of a higher tier need their nodes: `off`, `suspend`, "
         "`requeue` or `cancel`."}),
    key_for<FlagValue, &Partition::terms, &PartitionTerms::preempts>(
        {"preempts", "`PriorityTier`", "`true` if its jobs preempt those of another partition."}),
    key_for<FlagValue, &Partition::terms, &PartitionTerms::cloud>(
        {"cloud", "`State=CLOUD`", "`true` if it has cloud nodes."}),
    key_for<DurationValue<0>, &Partition::terms, &PartitionTerms::over_time>(
        {"over_time", "`OverTimeLimit`", "How long a job may outlast its time limit."}),
    key_for<QosValue, &Partition::terms, &PartitionTerms::submit_slots>(
        {"submit_slots", "`QOS`",
         "The partition's own QOS, if that limits the number of submitted jobs."}),
    key_for<FlagValue, &Partition::has_topology>(
        {"topology", "`TopologyPlugin`, `topology.yaml`",
         "`true` if not every set of its nodes can run a job together."}),
};

}  // namespace

KeyGroup choice_keys() {
  return {"Choices for a partition",
          "These keys stand in an entry of `partitions`. Slurm knows nothing of them, so they "
          "always come from the file.",
          "Default", help_of(kChoiceKeys)};
}

KeyGroup stricter_keys() {
  return {"Limits of a partition",
          "The plugin asks Slurm for these too, and heeds whichever is stricter. So they can keep "
          "Shunt from sending a partition all that Slurm would admit. It does not heed an "
          "inventory's copy of Slurm's limits, which may be out of date.",
          "In slurm.conf", help_of(kStricterKeys)};
}

KeyGroup fact_keys() {
  return {"Facts about a partition",
          "`shunt init` writes these keys for replays. The plugin asks Slurm instead, unless "
          "`observe` is `false`. Leave a key out where Slurm says `UNLIMITED`, `ALL` or `NONE`.",
          "In slurm.conf", help_of(kFactKeys)};
}

Partition read_partition_keys(const SettingReader& entry) {
  Partition partition{.name = entry.require("name").text()};
  read_keys(kChoiceKeys, entry, partition);
  read_keys(kStricterKeys, entry, partition);
  read_keys(kFactKeys, entry, partition);
  if (partition.limits.max_nodes != 0 && partition.limits.min_nodes > partition.limits.max_nodes) {
    entry.require("min_nodes").fail("is above 'max_nodes'");
  }
  return partition;
}

std::vector<KeyValue> keys_describing(const Partition& partition) {
  std::vector<KeyValue> keys;
  write_keys(kStricterKeys, partition, keys);
  write_keys(kFactKeys, partition, keys);
  return keys;
}

}  // namespace shunt
