#pragma once

#include <string>

#include "policy_core/status/status.hpp"

namespace shunt::plugin {

/// The status in Prometheus's text format. docs/monitoring.md lists the metrics.
std::string format_metrics(const Status& status);

}  // namespace shunt::plugin
