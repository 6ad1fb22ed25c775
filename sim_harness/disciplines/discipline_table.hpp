#pragma once

#include "sim_harness/replay/schedulers/discipline.hpp"

namespace shunt::sim {

inline constexpr std::string_view kSlurmDiscipline = "slurm";

/// The schedulers that a site may run come first, and then those of the papers.
std::span<const Discipline> disciplines();

std::vector<std::string> discipline_names();

/// `slurm` for a file that describes its priorities, or else `easy`.
std::string_view default_discipline(const Config& config);

/// The options that select a discipline. Throws std::invalid_argument for an unknown name.
ReplayOptions discipline_options(std::string_view name, std::uint64_t seed);

}  // namespace shunt::sim
