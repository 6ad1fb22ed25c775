#include "sim_harness/disciplines/discipline_table.hpp"

#include "sim_harness/papers/taxonomy/paper_disciplines.hpp"
#include "sim_harness/replay/schedulers/slurm/slurm_scheduler.hpp"

namespace shunt::sim {

std::span<const Discipline> disciplines() {
  static const std::vector<Discipline> table = [] {
    using Seed = std::uint64_t;
    std::vector<Discipline> rows{
        {kSlurmDiscipline, "priorities, limits, nodes and backfill, as configured",
         [](Seed) { return ReplayOptions{.scheduler = slurm_scheduler()}; }},
        {"easy", "oldest first; later jobs may backfill", [](Seed) { return ReplayOptions{}; }},
        {"conservative", "oldest first; backfill may delay no older job",
         [](Seed) { return ReplayOptions{.scheduler = conservative_backfill()}; }}};
    std::ranges::copy(paper_disciplines(), std::back_inserter(rows));
    return rows;
  }();
  return table;
}

std::vector<std::string> discipline_names() {
  std::vector<std::string> names;
  for (const Discipline& discipline : disciplines()) names.emplace_back(discipline.name);
  return names;
}

std::string_view default_discipline(const Config& config) {
  return config.cluster.priority ? kSlurmDiscipline : "easy";
}

ReplayOptions discipline_options(std::string_view name, std::uint64_t seed) {
  return options_in(disciplines(), name, seed);
}

}  // namespace shunt::sim
