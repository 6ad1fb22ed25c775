#include "sim_harness/papers/taxonomy/paper_disciplines.hpp"

#include <array>

#include "sim_harness/papers/taxonomy/cyclic_splitting.hpp"
#include "sim_harness/papers/taxonomy/service_rules.hpp"

namespace shunt::sim {
namespace {

using Seed = std::uint64_t;

ReplayOptions run_by(SchedulerFactory scheduler) { return {.scheduler = std::move(scheduler)}; }

constexpr std::array<Discipline, 10> kDisciplines{{
    {"fcfs", "strictly oldest first", [](Seed) { return ReplayOptions{.backfill = false}; }},
    {"cyclic-splitting", "each user's jobs go to the partitions in turn, with backfill",
     [](Seed) { return run_by(cyclic_splitting()); }},
    {"random-service", "a free partition takes one job of a random user",
     [](Seed seed) { return run_by(random_service(seed)); }},
    {"random-batch", "a free partition takes all jobs of a random user",
     [](Seed seed) { return run_by(random_service(seed, kAll)); }},
    {"cyclic-limited", "a free partition takes one job of each user in turn",
     [](Seed) { return run_by(cyclic_service({})); }},
    {"cyclic-gated", "as cyclic-limited, but takes each job that was waiting",
     [](Seed) { return run_by(cyclic_service({.visits = kAll, .gated = true})); }},
    {"cyclic-exhaustive", "as cyclic-limited, but stays until the user has no job",
     [](Seed) { return run_by(cyclic_service({.visits = kAll})); }},
    {"cyclic-batch", "as cyclic-limited, but takes all of a user's jobs at once",
     [](Seed) { return run_by(cyclic_service({.batch = kAll})); }},
    {"longest-queue", "a free partition serves the user with the most jobs",
     [](Seed seed) { return run_by(longest_queue_service(seed)); }},
    {"shortest-job", "a free partition takes the shortest time limit",
     [](Seed) { return run_by(shortest_job_service()); }},
}};

}  // namespace

std::span<const Discipline> paper_disciplines() { return kDisciplines; }

}  // namespace shunt::sim
