#pragma once

#include <string>
#include <string_view>

#include "sim_harness/tuning/change.hpp"

// Edits to the text of a valid shunt.yaml. Only the values that differ are touched, and no comment
// is lost. `yaml` has no byte-order mark, and keeps ASCII as it is. They throw InputError.
namespace shunt::tuning {

/// How the text ends its first line.
std::string_view newline_of(std::string_view yaml);

std::string edit_policy(std::string_view yaml, const std::string& file, const PolicyChoice& policy);

/// The edits are all of one key. A partition that the file does not list is added to it. Any of
/// those that are written as comments can be uncommented without the others.
std::string edit_key(std::string_view yaml, const std::string& file,
                     std::span<const KeyEdit> edits);

}  // namespace shunt::tuning
