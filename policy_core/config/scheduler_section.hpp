#pragma once

#include "policy_core/support/setting_reader.hpp"
#include "shunt/config.hpp"

namespace shunt {

/// Reads the keys `priority` and `scheduler`, if the file has them.
void read_scheduler_section(const SettingReader& root, Config& config);

}  // namespace shunt
