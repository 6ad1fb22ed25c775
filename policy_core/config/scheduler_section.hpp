#pragma once

#include "policy_core/config/key_table.hpp"
#include "shunt/config.hpp"

namespace shunt {

/// Reads the keys `priority` and `scheduler`, if the file has them.
void read_scheduler_section(const SettingReader& root, Config& config);

/// The tables of the keys under those two, in the order of the manual.
std::vector<KeyGroup> scheduler_key_groups();

}  // namespace shunt
