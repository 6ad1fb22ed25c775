#pragma once

#include <string>

#include "policy_core/status/status.hpp"

namespace shunt::plugin {

/// The status in Prometheus's text format.
std::string format_metrics(const Status& status);

/// Every metric, as the rows of a Markdown table: name, type, labels and meaning. A test holds
/// docs/reference/metrics.md to it.
std::string describe_metrics();

}  // namespace shunt::plugin
