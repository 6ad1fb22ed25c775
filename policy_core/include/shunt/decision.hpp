#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "shunt/partition_list.hpp"
#include "shunt/seconds.hpp"

namespace shunt {

/// What becomes of a submission. After the first two, it keeps the partitions that it asked for.
/// Later releases may add more.
enum class Outcome : std::uint8_t {
  routed,
  shadowed,  ///< Record the decision, and apply none of it.
  explicit_partition,
  reservation,
  scrontab,
  heterogeneous,
  exempt_user,
  no_eligible_partition,
  no_configuration,  ///< This and the next two are for a host to say, when it cannot ask.
  cluster_unknown,
  internal_error,
  opted_out,
  federated,
  runs_at_home,  ///< Under Mode::fallback.
  reverted,      ///< Under Mode::revert.
};

/// The enumerator's name.
std::string_view to_string(Outcome outcome);

struct Decision {
  /// Where the job may start, best first. Empty means: leave its partitions alone.
  PartitionList partitions;
  std::string_view reason;  ///< A few words, with static lifetime.
  Seconds size{};           ///< As the policy measured it.
  /// The limit that the job must be given, if it differs from the request.
  std::optional<Seconds> time_limit;
  std::int32_t nudge = 0;  ///< Priority points to add, also to a job that keeps its partitions.
  Outcome outcome = Outcome::routed;
  /// The list goes on with the default partition, which is one of Cluster::other_partitions.
  bool with_default = false;
  bool shadow = false;  ///< Nothing is to be applied, not even the nudge.
  std::string qos;      ///< The one that the job must be given; empty if it keeps its own.
  double stretch = 1;   ///< By which `time_limit` was multiplied. --time-min needs the same.
  /// The type must be taken out of the job's request for GPUs. See Partition::stands_in_for.
  bool drops_gpu_type = false;
  /// The partitions that the job gets only while it could start there at once, and not at home.
  PartitionSet on_offer;
};

/// A change to a job that a poll has shown waiting. It must not be applied once the job has
/// started.
struct Revision {
  std::uint64_t id = 0;
  PartitionList partitions;           ///< Empty: unchanged, unless `with_default` is set.
  std::optional<Seconds> time_limit;  ///< Nothing: unchanged.
  std::optional<std::int32_t> nudge;  ///< The new value, not a difference.
  std::string_view reason;            ///< A few words, with static lifetime.
  bool with_default = false;          ///< As in a Decision.
  std::optional<std::string> qos;     ///< Nothing: unchanged.
  double stretch = 1;                 ///< As in a Decision.
  PartitionSet avoid;                 ///< To be added to the job's JobReport::avoided.
  bool pauses = false;                ///< If it moves, the job's new JobReport::paused.

  bool moves() const { return !partitions.empty() || with_default; }
};

struct Explanation {
  Decision decision;
  /// For each of Cluster::partitions, why the job may not be sent there; nothing if it may.
  std::vector<std::optional<std::string>> objections;
};

}  // namespace shunt
