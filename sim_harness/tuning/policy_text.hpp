#pragma once

#include <string>

#include "shunt/config.hpp"

namespace shunt::tuning {

/// A value as one line of YAML; with `as_json`, one that is JSON too.
std::string flow_text(const Setting& value, bool as_json = false);

/// The value of `policy:`, which is the bare name if there are no parameters.
Setting as_setting(const PolicyChoice& policy);

/// Equal for equal choices, in whatever order their parameters are.
std::string policy_text(PolicyChoice policy);

}  // namespace shunt::tuning
