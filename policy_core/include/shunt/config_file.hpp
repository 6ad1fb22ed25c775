#pragma once

#include <string>
#include <string_view>

#include "shunt/config.hpp"
#include "shunt/result.hpp"

// These two are in the target Shunt::config, so that Shunt::policy_core needs no YAML.
namespace shunt {

/// Reads and validates a shunt.yaml, its policy's parameters included.
Result<Config> load_config(const std::string& path);

/// The same for text in memory; `file` names it in errors.
Result<Config> parse_config(std::string_view yaml, const std::string& file);

}  // namespace shunt
