#pragma once

#include "plugin/callbacks/gate.hpp"
#include "policy_core/routing/mode.hpp"
#include "policy_core/status/status.hpp"

namespace shunt::plugin {

Status initial_status(const std::string& config_file, Seconds now);
void describe_outcomes(Status& status, const Gate& gate);
/// For the observing thread.
void describe_router(Status& status, const Config& config, const Router& router, Seconds now);

}  // namespace shunt::plugin
