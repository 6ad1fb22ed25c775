#pragma once

#include "shunt/cluster.hpp"
#include "sim_harness/slurm/slurm_records.hpp"

// The meaning of one record's values. Each function throws InputError for a value it cannot read.
namespace shunt::site {

/// Zero if the key is not set, or UNLIMITED.
std::uint32_t count_in(const SlurmRecord& record, std::string_view key);

/// Whether a key, given in lower case, is set to YES or the like.
bool flag_in(const SlurmRecord& record, std::string_view key);
/// Whether a value such as PriorityFlags has a word, given in lower case, anywhere in it.
bool mentions(std::string_view value, std::string_view word);

struct Node {
  std::uint32_t cpus = 0;  ///< Those that jobs can use.
  NodeHardware hardware;

  auto operator<=>(const Node&) const = default;  // NOLINT(modernize-use-nullptr)
};

Node node_in(const SlurmRecord& record);

/// The partition, without its node groups. `all` gives the cluster-wide defaults.
Partition partition_in(const SlurmRecord& record, const SlurmRecords& all);

}  // namespace shunt::site
