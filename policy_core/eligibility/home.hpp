#pragma once

#include <cstddef>
#include <optional>

namespace shunt {

/// The partition that a job would have had without Shunt: the one it named, or else the default.
struct Home {
  /// Counts through Cluster::partitions and on through the others. Nothing if there is no default.
  std::optional<std::size_t> position;
  bool can_run = false;  ///< Whether Slurm could run the job there. The site's rules play no part.
  bool resting = false;  ///< It cannot, but only because it or its nodes are out of service.
  bool unsure = false;   ///< Shunt cannot tell, so that no partition is eligible.
  /// The default partition's own rules exclude the job, which is then owed neither it nor its
  /// terms.
  bool ruled_out = false;
};

}  // namespace shunt
