#pragma once

#include <span>

#include "sim_harness/admin/advice.hpp"

namespace shunt::site {

/// The value of `allow` with which a partition could be routed to.
std::string allow_list(const Advice& advice);

/// A commented shunt.yaml in shadow mode. `source` says what it was made from.
std::string config_text(const Site& site, std::span<const Advice> advice, std::string_view source);

}  // namespace shunt::site
