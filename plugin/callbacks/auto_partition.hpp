#pragma once

namespace shunt::plugin {

/// The partition name with which a user leaves the choice to Shunt, unless Slurm has one so named.
inline constexpr const char* kAutoPartition = "auto";

/// Whether a request's list of partitions, which may be null, has that name in it.
bool lists_auto(const char* partitions) noexcept;

/// Takes the name out of the list, and frees a list that is then empty. It needs no memory, so it
/// works when all else has failed.
void drop_auto(char*& partitions) noexcept;

}  // namespace shunt::plugin
