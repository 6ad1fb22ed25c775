#include <array>

#include "policy_core/config/cluster_entry.hpp"
#include "policy_core/config/value_kinds.hpp"

namespace shunt {
namespace {

constexpr std::array kRuleKeys{
    key_for<FlagValue, &PartitionRules::gpu>(
        {"gpu", "",
         "With `true`, only jobs that ask for GPUs. With `false`, only jobs that do not."}),
    key_for<FlagValue, &PartitionRules::interactive>(
        {"interactive", "",
         "With `true`, only jobs from `salloc` and `srun`. With `false`, only batch jobs."}),
    key_for<LowerNamesValue, &PartitionRules::accounts>(
        {"accounts", "", "Only jobs of these accounts."}),
    key_for<LowerNamesValue, &PartitionRules::qos>({"qos", "", "Only jobs with one of these QOS."}),
    key_for<NamesValue, &PartitionRules::users>({"users", "", "Only jobs of these users."}),
    key_for<NamesValue, &PartitionRules::groups>(
        {"groups", "", "Only jobs of the members of these Unix groups."}),
    key_for<DurationValue<1>, &PartitionRules::min_time>(
        {"min_time", "", "The shortest time limit that a job may have asked for."}),
    key_for<DurationValue<1>, &PartitionRules::max_time>(
        {"max_time", "", "The longest time limit that a job may have asked for."}),
    key_for<CountValue<1, kMostCpus>, &PartitionRules::min_cpus>(
        {"min_cpus", "", "The fewest CPUs of the whole job."}),
    key_for<CountValue<1, kMostCpus>, &PartitionRules::max_cpus>(
        {"max_cpus", "", "The most CPUs of the whole job."}),
    key_for<CountValue<1, kMostCpus>, &PartitionRules::min_gpus>(
        {"min_gpus", "", "The fewest GPUs of the whole job."}),
    key_for<CountValue<1, kMostCpus>, &PartitionRules::max_gpus>(
        {"max_gpus", "", "The most GPUs of the whole job."}),
    key_for<MemoryValue, &PartitionRules::min_memory_mb>(
        {"min_memory", "", "The least memory that a job may ask for on a node."}),
    key_for<MemoryValue, &PartitionRules::max_memory_mb>(
        {"max_memory", "", "The most memory that a job may ask for on a node."}),
    key_for<MemoryValue, &PartitionRules::min_memory_per_cpu_mb>(
        {"min_memory_per_cpu", "", "The least memory that a job may ask for with each CPU."}),
    key_for<MemoryValue, &PartitionRules::max_memory_per_cpu_mb>(
        {"max_memory_per_cpu", "", "The most memory that a job may ask for with each CPU."}),
    key_for<NamesValue, &PartitionRules::gpu_types>(
        {"gpu_types", "", "Only jobs that ask for one of these GPU types."}),
    key_for<NamesValue, &PartitionRules::features>(
        {"features", "", "Only jobs whose `--constraint` names one of these features."}),
};

}  // namespace

KeyGroup rule_keys() {
  return {"Rules",
          "These keys stand under a partition's `rules`, and say which jobs Shunt may send there. "
          "All of them must hold, and bounds are inclusive. A user who names the partition is not "
          "held to them.",
          "", help_of(kRuleKeys)};
}

PartitionRules read_rules(const SettingReader& section) {
  section.allow_only(key_names({rule_keys()}));
  PartitionRules rules;
  read_keys(kRuleKeys, section, rules);
  for (const auto& [key, what] :
       {std::pair("accounts", "account"), std::pair("qos", "QOS"), std::pair("users", "user"),
        std::pair("groups", "group"), std::pair("gpu_types", "type"),
        std::pair("features", "feature")}) {
    if (const auto value = section.find(key); value && words_at(section, key).empty()) {
      value->fail(std::string("names no ") + what + "; leave it out to accept all");
    }
  }
  const auto check_range = [&](const std::string& what, auto least, auto most) {
    if (most != decltype(most){} && least > most) {
      section.require("min_" + what).fail("is above 'max_" + what + "'");
    }
  };
  check_range("time", rules.min_time, rules.max_time);
  check_range("cpus", rules.min_cpus, rules.max_cpus);
  check_range("gpus", rules.min_gpus, rules.max_gpus);
  check_range("memory", rules.min_memory_mb, rules.max_memory_mb);
  check_range("memory_per_cpu", rules.min_memory_per_cpu_mb, rules.max_memory_per_cpu_mb);
  if (rules.gpu == false && (rules.min_gpus != 0 || !rules.gpu_types.empty())) {
    section.require("gpu").fail("is false, but another rule asks for GPUs");
  }
  return rules;
}

}  // namespace shunt
