#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace shunt {

inline constexpr std::size_t kMostHosts = 1'000'000;

/// The names in a list such as "login,n[01-04,7],r[1-2]n[1-8]", in order, repeats included.
/// Nothing if it is malformed or names more than `most` hosts.
std::optional<std::vector<std::string>> expand_host_list(std::string_view list,
                                                         std::size_t most = kMostHosts);

/// The reverse: joins neighbours that differ in their last number, as in "n[01-04,07]".
std::string compress_host_list(std::span<const std::string> hosts);

}  // namespace shunt
