#pragma once

#include <cstdint>
#include <string>

namespace shunt {

/// What decides where a job may run, beyond its CPUs and time. Zero or empty means not asked for.
struct JobNeeds {
  std::string account;
  std::string qos;
  std::uint32_t min_nodes = 0;
  std::uint64_t memory_per_node_mb = 0;
  std::uint64_t memory_per_cpu_mb = 0;
  std::uint32_t gpus = 0;  ///< For the whole job.
  std::string features;    ///< In the syntax of sbatch's --constraint.
  bool interactive = false;

  bool operator==(const JobNeeds&) const = default;
};

}  // namespace shunt
