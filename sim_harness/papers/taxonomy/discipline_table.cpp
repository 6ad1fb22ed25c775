#include "sim_harness/papers/taxonomy/discipline_table.hpp"

#include <array>
#include <stdexcept>

#include "sim_harness/papers/taxonomy/cyclic_splitting.hpp"
#include "sim_harness/papers/taxonomy/service_rules.hpp"
#include "sim_harness/replay/schedulers/conservative_backfill.hpp"

namespace shunt::sim {
namespace {

using Seed = std::uint64_t;

ReplayOptions run_by(SchedulerFactory scheduler) { return {.scheduler = std::move(scheduler)}; }

constexpr std::array<Discipline, 12> kDisciplines{{
    {"easy", "oldest first; later jobs may backfill", [](Seed) { return ReplayOptions{}; }},
    {"conservative", "the same, but they may delay no older job, as in Slurm's backfill",
     [](Seed) { return run_by(conservative_backfill()); }},
    {"fcfs", "strictly oldest first", [](Seed) { return ReplayOptions{.backfill = false}; }},
    {"cyclic-splitting", "each user deals jobs to partitions in turn; then easy",
     [](Seed) { return run_by(cyclic_splitting()); }},
    {"random-service", "a free partition takes one job of a random user",
     [](Seed seed) { return run_by(random_service(seed)); }},
    {"random-batch", "a free partition takes all jobs of a random user",
     [](Seed seed) { return run_by(random_service(seed, kAll)); }},
    {"cyclic-limited", "a free partition takes one job of each user in turn",
     [](Seed) { return run_by(cyclic_service({})); }},
    {"cyclic-gated", "the same, but stays for the jobs that it found waiting",
     [](Seed) { return run_by(cyclic_service({.visits = kAll, .gated = true})); }},
    {"cyclic-exhaustive", "the same, but stays until the user has none",
     [](Seed) { return run_by(cyclic_service({.visits = kAll})); }},
    {"cyclic-batch", "the same, but takes all of the user's jobs at once",
     [](Seed) { return run_by(cyclic_service({.batch = kAll})); }},
    {"longest-queue", "a free partition serves the user with the most jobs",
     [](Seed seed) { return run_by(longest_queue_service(seed)); }},
    {"shortest-job", "a free partition takes the shortest time limit",
     [](Seed) { return run_by(shortest_job_service()); }},
}};

}  // namespace

std::span<const Discipline> disciplines() { return kDisciplines; }

std::vector<std::string> discipline_names() {
  std::vector<std::string> names;
  names.reserve(kDisciplines.size());
  for (const Discipline& discipline : kDisciplines) names.emplace_back(discipline.name);
  return names;
}

ReplayOptions discipline_options(std::string_view name, std::uint64_t seed) {
  const auto* row = std::ranges::find(kDisciplines, name, &Discipline::name);
  if (row == kDisciplines.end()) throw std::invalid_argument("no scheduler " + std::string(name));
  // The policy and a generated workload may use the same seed; the draws must not be the same.
  return row->options(seed ^ 0x7363686564756c65U);
}

}  // namespace shunt::sim
