#pragma once

#include <map>
#include <string>
#include <vector>

#include "sim_harness/replay/scenario.hpp"

namespace shunt::parity {

inline constexpr double kPollInterval = 120;
/// On the plugin's clock, which a replay shares here.
inline constexpr double kFirstSubmit = 1.7e9;

/// What befalls the cluster, apart from its jobs. Each comes a second before a poll is due.
struct Incident {
  enum class Kind : std::uint8_t { drain, resume, late_polls, restart };

  double time;
  Kind kind;
  PartitionIndex partition = 0;
  double until = 0;  ///< Of late polls.
};

struct History {
  std::string yaml;
  Config config;
  sim::Scenario scenario;
  std::vector<Incident> incidents;  ///< In order of time.
};

/// Arrays, named partitions, jobs that opt out, drains, late polls and a restart.
History random_history(std::string_view policy, std::uint64_t seed);

/// For each job, one line for its decision and one for each revision.
using Story = std::map<sim::JobIndex, std::vector<std::string>>;

/// Adds a line unless nothing has changed. `partitions` is as Slurm would be given it.
void tell(std::vector<std::string>& lines, double time, std::string_view partitions, double limit,
          std::int64_t nudge);

struct Start {
  double time;
  PartitionIndex partition;
};

struct Replayed {
  Story story;
  std::vector<Start> starts;
};

Replayed replay_history(const History& history);

}  // namespace shunt::parity
