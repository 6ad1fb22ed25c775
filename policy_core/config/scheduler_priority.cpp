#include "policy_core/config/scheduler_keys.hpp"

namespace shunt {
namespace {

constexpr std::array kPriorityKeys{
    key_for<CountValue<0, UINT32_MAX>, &PriorityWeights::fairshare>(
        {"fairshare", "0", "The weight of fair share (`PriorityWeightFairshare`)."}),
    key_for<CountValue<0, UINT32_MAX>, &PriorityWeights::age>(
        {"age", "0", "The weight of a job's time in the queue (`PriorityWeightAge`)."}),
    key_for<PeriodValue<1>, &PriorityWeights::max_age>(
        {"max_age", "`7d`",
         "The wait after which a job has the full weight of age (`PriorityMaxAge`)."}),
    key_for<PeriodValue<0>, &PriorityWeights::half_life>(
        {"half_life", "`7d`",
         "After this long, past usage counts half in fair share (`PriorityDecayHalfLife`)."}),
    key_for<FlagValue, &PriorityWeights::multifactor>(
        {"multifactor", "`true`",
         "`false` for `PriorityType=priority/basic`. Both weights must then be 0."}),
    key_for<FlagValue, &PriorityWeights::decides_preemption>(
        {"decides_preemption", "`false`",
         "`true` if a `PreemptMode` has `WITHIN` or `PRIORITY`. Shunt then gives no nudge, because "
         "extra priority could preempt a job."}),
};

struct TresWeightsValue {
  static Tres read(const SettingReader& section) {
    // The resources have the same keys as under a limit, in the order of Tres::Kind.
    const std::vector<std::string_view> names = key_names({running_limit_keys()});
    section.allow_only(std::span(names).subspan(Tres::cpus));
    Tres weights;
    for (std::size_t kind = Tres::cpus; kind < Tres::kKinds; ++kind) {
      if (const auto weight = section.find(names[kind])) weights[kind] = AmountValue::read(*weight);
    }
    return weights;
  }
};

constexpr std::array kFactorKeys{
    key_for<AmountValue, &PriorityFactors::job_size>(
        {"job_size", "0", "The weight of a job's size (`PriorityWeightJobSize`)."}),
    key_for<AmountValue, &PriorityFactors::partition>(
        {"partition", "0",
         "The weight of the partition's `job_factor` (`PriorityWeightPartition`)."}),
    key_for<AmountValue, &PriorityFactors::qos>(
        {"qos", "0", "The weight of the QOS's `priority` (`PriorityWeightQOS`)."}),
    key_for<AmountValue, &PriorityFactors::association>(
        {"association", "0",
         "The weight of the association's `priority` (`PriorityWeightAssoc`)."}),
    key_for<TresWeightsValue, &PriorityFactors::tres>(
        {"tres", "none",
         "The weight of each resource that a job asks for, as a mapping of `cpus`, `nodes`, "
         "`memory` and `gpus` (`PriorityWeightTRES`)."}),
    key_for<FlagValue, &PriorityFactors::raw_tres>(
        {"raw_tres", "`false`",
         "`true` if those resources are not divided by the partition's total (the flag "
         "`NO_NORMAL_TRES`)."}),
    key_for<FlagValue, &PriorityFactors::favor_small>(
        {"favor_small", "`false`",
         "`true` if the weight of size goes to small jobs, not to large ones "
         "(`PriorityFavorSmall`)."}),
    key_for<FlagValue, &PriorityFactors::size_relative_to_time>(
        {"size_relative_to_time", "`false`",
         "`true` if a job's size is divided by its time limit (the flag "
         "`SMALL_RELATIVE_TO_TIME`)."}),
    key_for<FlagValue, &PriorityFactors::fair_tree>(
        {"fair_tree", "`true`",
         "`false` for the classic fair share formula (the flag `NO_FAIR_TREE`)."}),
    key_for<FlagValue, &PriorityFactors::bill_largest>(
        {"bill_largest", "`false`",
         "`true` if a job is billed for its costliest resource, not for the sum (the flag "
         "`MAX_TRES`)."}),
    key_for<PeriodValue<60>, &PriorityFactors::period>(
        {"period", "`5m`", "How often priorities are worked out again (`PriorityCalcPeriod`)."}),
};

}  // namespace

PriorityWeights read_priority(const SettingReader& section) {
  const PriorityWeights weights = read_mapping(kPriorityKeys, section);
  if (!weights.multifactor && (weights.fairshare > 0 || weights.age > 0)) {
    section.require("multifactor").fail("is false, so the weights must be 0");
  }
  return weights;
}

void read_factors(const SettingReader& section, SchedulerModel& model) {
  model.factors = read_mapping(kFactorKeys, section);
}

KeyGroup priority_keys() {
  return {"Priority",
          "These keys stand under `priority`. They tell a replay how Slurm orders its queue, and "
          "`shunt init` writes them.",
          "Default", help_of(kPriorityKeys)};
}

KeyGroup factor_keys() {
  return {"Priority factors",
          "These keys stand under `scheduler.factors`. They describe the rest of "
          "`priority/multifactor`.",
          "Default", help_of(kFactorKeys)};
}

}  // namespace shunt
