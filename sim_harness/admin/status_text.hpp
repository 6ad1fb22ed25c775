#pragma once

#include <string>

#include "policy_core/status/status.hpp"

namespace shunt::sim {

/// The plugin's status for a terminal, as of the Unix time `now`.
std::string status_text(const Status& status, Seconds now);

}  // namespace shunt::sim
