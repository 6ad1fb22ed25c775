#pragma once

#include <cstdint>
#include <string>

namespace shunt::sim {

/// A cluster with a CPU partition and one for each of three GPU models, whose jobs name theirs.
struct SiteRecipe {
  /// Why its jobs wait. With `gpus` one model is in demand while the others have room. With
  /// `limits` there is room everywhere and users wait at their own cap, so routing gains nothing.
  enum class Bottleneck : std::uint8_t { gpus, limits };

  Bottleneck bottleneck = Bottleneck::gpus;
  std::uint32_t days = 90;
  std::uint32_t users = 100;
  std::uint64_t seed = 1;
};

/// The texts that Slurm would print for a made-up cluster.
struct MadeUpSite {
  std::string slurm_conf;
  std::string qos;           ///< From `sacctmgr -P show qos`.
  std::string associations;  ///< From `sacctmgr -P show assoc`.
  std::string jobs;          ///< From `sacct -P`, with Unix times.
};

MadeUpSite make_up_site(const SiteRecipe& recipe);

}  // namespace shunt::sim
