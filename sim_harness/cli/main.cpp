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

constexpr std::string_view kStart = "Start here";
constexpr std::string_view kRun = "Set up and run the plugin";
constexpr std::string_view kStudy = "Study a log or a model";

constexpr std::array<Subcommand, 11> kSubcommands{{
    {kStart, "advise", "Say why jobs wait on a cluster, and what to change", define_advise},
    {kRun, "init", "Print a first shunt.yaml for a cluster", define_init},
    {kRun, "check", "Check a configuration and the plugin against this Slurm", define_check},
    {kRun, "status", "Show what the plugin is doing", define_status},
    {kRun, "explain", "Show what Shunt did to a job, or would do to a new one", define_explain},
    {kRun, "audit", "Measure whether Shunt shortened the real waits", define_audit},
    {kStudy, "replay", "Simulate a job log under other settings", define_replay},
    {kStudy, "tune", "Search at length for the best policy and overflows", define_tune},
    {kStudy, "plan", "Compute settings and waits from queueing models", define_plan},
    {kStudy, "generate", "Write a made-up job log, or a whole made-up site", define_generate},
    {kStudy, "reproduce", "Check the results of the papers that the policies come from",
     define_reproduce},
}};

}  // namespace shunt::cli

// NOLINTNEXTLINE(bugprone-exception-escape): run_program() reports them.
int main(int argc, char** argv) {
  return shunt::cli::run_program(argc, argv, shunt::cli::kSubcommands);
}
