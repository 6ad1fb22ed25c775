#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "shunt/config.hpp"

// Inside slurmctld a user is known by number, since looking up a name may block.
namespace shunt {

/// What goes into JobRequest::user there.
inline std::string user_identity(std::uint32_t id) { return std::to_string(id); }

/// Asks the machine's name service, and so may block. A number stands for itself.
std::optional<std::uint32_t> look_up_user(const std::string& name);

using UserLookup = std::function<std::optional<std::uint32_t>(const std::string&)>;

/// Rewrites every user that the configuration names to that user's identity. Returns a complaint
/// for each key with users that cannot be found; their names stay, and match nobody.
std::vector<std::string> use_user_ids(Config& config, const UserLookup& lookup = look_up_user);

}  // namespace shunt
