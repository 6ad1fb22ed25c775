#pragma once

#include <string>
#include <string_view>

#include "shunt/config.hpp"

namespace shunt::tuning {

/// The text of a valid shunt.yaml with another policy. Only the values that differ are touched, and
/// no comment is lost. `yaml` has no byte-order mark, and keeps ASCII as it is. Throws InputError.
std::string edit_policy(std::string_view yaml, const std::string& file, const PolicyChoice& policy);

}  // namespace shunt::tuning
