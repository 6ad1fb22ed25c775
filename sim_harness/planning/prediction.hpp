#pragma once

#include <string>
#include <vector>

#include "policy_core/learning/workload.hpp"
#include "policy_core/queueing/queue_metrics.hpp"
#include "policy_core/queueing/size_mix.hpp"
#include "policy_core/support/setting_reader.hpp"
#include "shunt/config.hpp"

// What `shunt plan` asks of a policy's model, and what it gets back.
namespace shunt::planning {

struct Question {
  const Config& config;             ///< With this policy, whose parameters have been checked.
  const SettingReader& parameters;  ///< The policy's.
  const Capacities& capacities;
  const SizeMix& sizes;
  double arrival_rate;  ///< Jobs per second. The cluster may be unable to carry it.
  /// The rate to choose settings for. Their effect is predicted at `arrival_rate`.
  double assumed_rate;

  /// What the Router would have learned at the assumed rate, except for the sizes.
  Workload workload() const {
    const JobClass& all = sizes.all();
    return {.arrival_rate = assumed_rate,
            .mean_cpus = all.mean_cpus(),
            .mean_work = all.mean_work(),
            .run_variation = all.variation()};
  }
};

/// A model fills in the settings that its policy has. A figure that it cannot give is NaN.
struct Prediction {
  std::vector<double> cutoffs;
  std::vector<double> activation_rates;
  std::vector<double> thresholds;
  std::vector<QueueMetrics> partitions;  ///< One for each partition; the totals follow from these.
  std::string note;                      ///< Such as what is only approximate.
};

struct PolicyModel {
  std::string_view policy;
  Prediction (*predict)(const Question& question);
  /// Whether the settings depend on Question::assumed_rate, so that a wrong one has a cost.
  bool uses_rate = false;
};

std::span<const PolicyModel> policy_models();

/// A load of exactly 1 must not pass as stable through rounding.
inline constexpr double kFullLoad = 1 - 1e-9;
inline constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

/// For a model that gives only a mean wait, which is the same for jobs of every size.
QueueMetrics from_mean_wait(const Question& question, PartitionIndex partition, double share,
                            double utilisation, double mean_wait);

}  // namespace shunt::planning
