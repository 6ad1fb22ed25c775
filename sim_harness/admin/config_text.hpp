#pragma once

#include <span>

#include "sim_harness/admin/advice.hpp"

namespace shunt::site {

/// In the first line of every inventory that Shunt writes.
inline constexpr std::string_view kInventoryMark = "`shunt init --inventory`";

/// The value of `allow` with which a partition could be routed to.
std::string allow_list(const Advice& advice);

/// A commented shunt.yaml in shadow mode. `source` says what it was made from.
std::string config_text(const Site& site, std::span<const Advice> advice, std::string_view source);

/// The content of config_text() as two files. The inventory has the facts about every partition.
/// The other has the choices, and names the `inventory`.
std::string inventory_text(const Site& site, std::span<const Advice> advice,
                           std::string_view source);
std::string choices_text(std::span<const Advice> advice, std::string_view source,
                         std::string_view inventory);

}  // namespace shunt::site
