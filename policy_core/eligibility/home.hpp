#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

namespace shunt {

/// Whether Slurm could run a job in its home. The site's rules play no part.
enum class HomeState : std::uint8_t {
  cannot_run,  ///< Also for a job that has no home.
  can_run,
  resting,  ///< It could, if the partition and its nodes were in service.
  unsure,   ///< Shunt cannot tell, so no partition is eligible.
};

/// The partition that a job would have had without Shunt: the one it named, or else the default.
struct Home {
  /// Counts through Cluster::partitions and on through the others. Nothing if there is no default.
  std::optional<std::size_t> position;
  HomeState state = HomeState::cannot_run;
  /// The default partition's own rules exclude the job, which is then owed neither it nor its
  /// terms.
  bool ruled_out = false;
};

}  // namespace shunt
