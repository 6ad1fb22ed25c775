#pragma once

#include <functional>

#include "policy_core/routing/mode.hpp"
#include "policy_core/routing/relisting.hpp"

// What is wrong with a waiting job's list, and what mends it.
namespace shunt {

/// What is wrong with a waiting job's list of partitions. The first that applies is given.
enum class Diagnosis : std::uint8_t {
  unwanted,     ///< Shunt is to let go of the job.
  unsafe,       ///< It lists a partition in which it could be killed early, or fare worse.
  unexplained,  ///< The scheduler says that it cannot run, and Shunt sees no obstacle.
  no_place,     ///< It cannot run in some of its partitions, and Shunt sees why.
  paused,       ///< It has waited through a time without Shunt, and is to be routed now.
  owed_home,
  needless_stretch,
  sound,
};

/// `keeps_home` is the policy's.
Diagnosis diagnose(Relisting& job, Stance stance, bool keeps_home);

/// The policy's choice among some of the job's options, less those that may only be offered.
using Chooser = std::function<PartitionList(Relisting&, const Options&)>;

/// Nothing if the job is as well placed as it can be.
std::optional<Revision> remedy(Diagnosis diagnosis, Relisting& job, const Chooser& choose,
                               bool keeps_home);

}  // namespace shunt
