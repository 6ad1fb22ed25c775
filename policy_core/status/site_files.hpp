#pragma once

#include <string>
#include <string_view>

#include "policy_core/eligibility/directory.hpp"
#include "shunt/cluster.hpp"

// What the plugin judges jobs by, as it leaves it in the state folder for `shunt explain`. These
// files are rewritten at every start, and only the release that wrote them reads them.
namespace shunt {

inline constexpr std::string_view kClusterFileName = "cluster.json";
inline constexpr std::string_view kOwnersFileName = "owners.json";

std::string encode_cluster(const Cluster& cluster);
/// Leaves out the tally of submissions, which only the running plugin needs.
std::string encode_directory(const Directory& directory);

/// These throw InputError, which names `file`.
Cluster decode_cluster(std::string_view text, const std::string& file);
Directory decode_directory(std::string_view text, const std::string& file);

}  // namespace shunt
