#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "plugin/translation/slurm_state.hpp"
#include "policy_core/eligibility/directory.hpp"

namespace shunt::plugin {

/// What reservations mean for one node.
struct Booking {
  bool whole = false;         ///< It is reserved now.
  std::uint32_t cores = 0;    ///< Or only so many of its cores are.
  Seconds from = kUnlimited;  ///< The next reservation, of the node or of any part of it.
  Seconds until = kUnlimited;
};

/// One for each of the state's nodes.
std::vector<Booking> translate_bookings(const SlurmState& state);

using UserFinder = std::function<std::optional<std::uint32_t>(const std::string&)>;

/// The magnetic reservations, running or soon to, that have nodes of the partition.
std::vector<MagneticReservation> magnetic_reservations_in(const partition_info_t& partition,
                                                          const SlurmState& state,
                                                          const UserFinder& find_user);

}  // namespace shunt::plugin
