#pragma once

#include <cstdint>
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

/// The most that a group of jobs may hold, for those of them that the log shows held back.
struct Ceilings {
  struct OfJob {
    std::uint32_t group = 0;
    std::uint32_t most = 0;  ///< Zero if it has no ceiling.
  };

  bool counts_cpus = true;  ///< Or else jobs.
  std::size_t groups = 0;
  std::vector<OfJob> jobs;  ///< Parallel to the scenario's.

  std::uint32_t amount_of(const TraceJob& job) const { return counts_cpus ? job.cpus : 1; }
};

/// What the model of Slurm takes from the log itself, because the configuration is silent.
struct Inferred {
  std::vector<Outage> outages;
  std::vector<Ceilings> ceilings;
  PriorityWeights weights;
  std::vector<std::string> sentences;  ///< One for each of these, for the reader.
};

}  // namespace shunt::sim
