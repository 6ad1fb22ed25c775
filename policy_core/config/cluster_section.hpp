#pragma once

#include "policy_core/support/setting_reader.hpp"
#include "shunt/config.hpp"

namespace shunt {

void read_cluster_section(const SettingReader& root, Config& config);

}  // namespace shunt
