#include "sim_harness/cli/command.hpp"

namespace shunt::cli {

// Each is defined in the file of its name.
void add_init_command(Command& program);
void add_check_command(Command& program);
void add_replay_command(Command& program);
void add_tune_command(Command& program);
void add_plan_command(Command& program);
void add_explain_command(Command& program);
void add_status_command(Command& program);
void add_generate_command(Command& program);
void add_reproduce_command(Command& program);

static void add_commands(Command& program) {
  add_init_command(program);
  add_check_command(program);
  add_replay_command(program);
  add_tune_command(program);
  add_plan_command(program);
  add_explain_command(program);
  add_status_command(program);
  add_generate_command(program);
  add_reproduce_command(program);
}

}  // namespace shunt::cli

// NOLINTNEXTLINE(bugprone-exception-escape): run_program() reports them.
int main(int argc, char** argv) {
  return shunt::cli::run_program(argc, argv, shunt::cli::add_commands);
}
