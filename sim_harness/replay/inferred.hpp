#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "shunt/cluster.hpp"
#include "sim_harness/logs/trace.hpp"

namespace shunt::sim {

/// When no job started anywhere, on the log's clock.
struct Outage {
  double start;
  double end;
};

/// The most that one user's running jobs may hold together, throughout the log.
struct Ceiling {
  enum class Counts : std::uint8_t { cpus, jobs, gpus };

  std::uint32_t user = 0;  ///< A position in Trace::users.
  /// The ceiling counts only the jobs that the log shows in this partition. Without a partition, it
  /// counts all of the user's jobs.
  std::optional<std::string> partition;
  Counts counts = Counts::cpus;
  std::uint32_t most = 0;

  /// How much the job counts against the ceiling; 0 if the ceiling does not apply to the job.
  std::uint32_t amount_of(const Trace& trace, const TraceJob& job) const;
};

/// What the model of Slurm takes from the log itself, because the configuration is silent.
struct Inferred {
  std::vector<Outage> outages;
  std::vector<Ceiling> ceilings;  ///< No two hold for the same job.
  PriorityWeights weights;
  std::vector<std::string> sentences;  ///< One sentence on each finding, for the output.
};

}  // namespace shunt::sim
