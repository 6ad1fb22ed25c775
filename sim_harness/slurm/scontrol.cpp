#include "sim_harness/slurm/scontrol.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <system_error>

#include "policy_core/support/input_error.hpp"

namespace shunt::site {

std::string program_output(const std::vector<std::string>& command) {
  std::string name;
  std::vector<const char*> arguments;
  for (const std::string& word : command) {
    name += (name.empty() ? "" : " ") + word;
    arguments.push_back(word.c_str());
  }
  arguments.push_back(nullptr);
  const auto refusal = [&](const std::string& cause) { return InputError(name, 0, cause); };
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw refusal(std::generic_category().message(errno));
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  pid_t child = 0;
  const int failure = posix_spawnp(&child, arguments[0], &actions, nullptr,
                                   const_cast<char* const*>(arguments.data()), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);

  std::string output;
  std::array<char, 1U << 14U> buffer{};
  for (ssize_t count = 0; (count = read(ends[0], buffer.data(), buffer.size())) > 0;) {
    output.append(buffer.data(), static_cast<std::size_t>(count));
  }
  close(ends[0]);
  if (failure != 0) throw refusal("cannot run it: " + std::generic_category().message(failure));
  int status = 0;
  if (waitpid(child, &status, 0) < 0 || status != 0) throw refusal("it failed");
  return output;
}

std::string scontrol_show(const std::string& what) {
  // Without --all it hides the partitions that are hidden or closed to this user.
  return program_output({"scontrol", "--all", "show", what});
}

}  // namespace shunt::site
