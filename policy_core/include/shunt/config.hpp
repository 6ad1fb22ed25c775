#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "shunt/cluster.hpp"
#include "shunt/plugin_settings.hpp"
#include "shunt/seconds.hpp"
#include "shunt/setting.hpp"

namespace shunt {

/// What a job's size is.
enum class SizeMeasure : std::uint8_t {
  time_limit,
  cpu_time,        ///< Time limit x CPUs.
  estimate,        ///< Run time estimated from the user's finished jobs.
  estimated_work,  ///< That estimate x CPUs.
  actual,          ///< The true run time: an oracle, for replay only.
};

struct PolicyChoice {
  std::string name = "adaptive";
  std::vector<Setting> parameters;
  std::size_t line = 0;
};

struct LearningSettings {
  Seconds half_life = std::chrono::days{7};        ///< Of sizes and run times.
  Seconds rate_half_life = std::chrono::hours{6};  ///< Of the arrival rate.
  std::uint32_t min_jobs = 100;                    ///< Until then, configured values hold.
};

struct NudgeSettings {
  bool enabled = false;
  std::optional<std::int32_t> max;  ///< In points; by default half of the two weights together.
};

/// What only a replay needs to know of the site's scheduler. Not installed.
struct SchedulerModel;

/// One shunt.yaml. docs/configuration.md describes each key.
struct Config {
  std::string file;  ///< For error messages.
  PolicyChoice policy;
  Cluster cluster;
  SizeMeasure size = SizeMeasure::time_limit;
  LearningSettings learning;
  Seconds poll_interval{10};
  std::optional<Seconds> default_time_limit;  ///< Assumed for a job that states none.
  std::uint64_t seed = 1;
  PluginSettings plugin;
  NudgeSettings nudge;
  std::shared_ptr<const SchedulerModel> scheduler;
};

}  // namespace shunt
