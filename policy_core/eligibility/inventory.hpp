#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "policy_core/eligibility/features.hpp"
#include "policy_core/eligibility/supply.hpp"
#include "shunt/cluster.hpp"
#include "shunt/partition_list.hpp"

namespace shunt {

/// Slurm refuses a longer list of partitions.
inline constexpr std::size_t kLongestPartitionList = 1024;

struct PartitionFacts {
  GroupSet members;
  PartitionSet namesakes;  ///< With itself, if it is routed to.
  PartitionSet reach;      ///< Where a job that names it may go.
  /// The widest job that asks for nothing but CPUs and still fits. See Eligibility's constructor.
  std::uint32_t most_cpus = 0;
  std::uint32_t most_node_cpus = 0;
  std::uint64_t most_node_memory_mb = 0;
  /// It sets no condition on who enters, has no QOS to give, and preempts nobody.
  bool open_to_all = false;
  std::vector<std::string> gpu_types;  ///< Each once. GPUs without a type have an empty one.
  /// Partitions that have this in common offer such a job the same terms.
  std::size_t terms_class = 0;
  std::vector<BillingWeight> billing;   ///< Without the types of GRES that it lacks.
  Seconds first_reserved = kUnlimited;  ///< When the first of its coming reservations begins.
  Seconds last_released{};              ///< When the last of its reservations ends.
};

/// What the configuration says about all jobs.
struct SiteTerms {
  std::vector<std::string> no_overflow_for;
  /// The limit of a job that names no partition is meant for the default one, however slow that is.
  /// Otherwise it is meant for speed 1, or for the default partition if that is faster.
  bool limit_holds_at_home = false;
};

/// What is worked out once for a cluster, so that judging a job takes little time.
struct Inventory {
  explicit Inventory(const Cluster& cluster, SiteTerms site = {});

  struct Host {
    std::size_t group;
    std::size_t number;  ///< The host's index in the whole cluster.
  };

  // Which kinds of request the description can judge.
  bool strict;
  bool judges_gres;
  bool judges_features;

  std::unordered_map<std::string, Host> hosts;
  FeatureIndex features;
  Supply in_service;
  Supply whole;
  bool withholds_nodes = false;

  std::vector<PartitionFacts> partitions;  ///< By position; see partition_at().
  std::optional<std::size_t> default_position;
  std::vector<std::string> no_overflow_for;
  double unnamed_speed = 1;  ///< That the limit of a job which names no partition is meant for.
  bool gives_qos = false;
  bool takes_any_list = true;  ///< No list is too long, names a partition twice or mixes QOSs.
  /// Whether a job that asks for nothing but CPUs finds its home's terms everywhere.
  bool uniform_terms = true;
};

}  // namespace shunt
