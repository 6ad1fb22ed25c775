#include <array>

#include "sim_harness/cli/command.hpp"

namespace shunt::cli {

// Each is in the file of its command.
void define_advise(Command& command);
void define_init(Command& command);
void define_check(Command& command);
void define_replay(Command& command);
void define_tune(Command& command);
void define_plan(Command& command);
void define_explain(Command& command);
void define_status(Command& command);
void define_audit(Command& command);
void define_generate(Command& command);
void define_reproduce(Command& command);

constexpr std::array<Subcommand, 11> kSubcommands{{
    {"advise", "Say why jobs wait on a cluster, and what to change", define_advise},
    {"init", "Print a first shunt.yaml for a cluster", define_init},
    {"check", "Check a configuration and the plugin against this Slurm", define_check},
    {"replay", "Replay a job log and compare policies", define_replay},
    {"tune", "Search for the best policy and overflows on a log", define_tune},
    {"plan", "Compute settings and waits from queueing models", define_plan},
    {"explain", "Show where a job would go, and why not elsewhere", define_explain},
    {"status", "Show what the plugin is doing", define_status},
    {"audit", "Show from sacct what Shunt did, and whether it helped", define_audit},
    {"generate", "Write a synthetic job log in SWF", define_generate},
    {"reproduce", "Check the results of the policies' papers", define_reproduce},
}};

}  // namespace shunt::cli

// NOLINTNEXTLINE(bugprone-exception-escape): run_program() reports them.
int main(int argc, char** argv) {
  return shunt::cli::run_program(argc, argv, shunt::cli::kSubcommands);
}
