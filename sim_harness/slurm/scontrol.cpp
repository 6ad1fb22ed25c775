#include "sim_harness/slurm/scontrol.hpp"

#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <system_error>

#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::site {
namespace {

std::vector<std::string> plain_environment(const std::string& time_format) {
  constexpr std::array kFilters{
      "SQUEUE_", "SACCT_", "SSHARE_", "SCONTROL_", "SLURM_TIME_FORMAT=", "SLURM_BITSTR_LEN="};
  std::vector<std::string> variables{"SLURM_TIME_FORMAT=" + time_format, "SLURM_BITSTR_LEN=0"};
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view variable = *entry;
    if (std::ranges::none_of(kFilters, [&](auto start) { return variable.starts_with(start); })) {
      variables.emplace_back(variable);
    }
  }
  return variables;
}

std::vector<char*> as_argument_vector(std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  return pointers;
}

std::string read_to_end(int descriptor) {
  std::string text;
  std::array<char, 1U << 14U> buffer{};
  for (ssize_t count = 0; (count = read(descriptor, buffer.data(), buffer.size())) > 0;) {
    text.append(buffer.data(), static_cast<std::size_t>(count));
  }
  return text;
}

/// A file in memory, so that neither of a program's two outputs can block it.
class Capture {
 public:
  Capture() = default;
  Capture(const Capture&) = delete;
  Capture& operator=(const Capture&) = delete;
  ~Capture() { close(descriptor_); }

  int descriptor() const { return descriptor_; }
  std::string text() const {
    lseek(descriptor_, 0, SEEK_SET);
    return read_to_end(descriptor_);
  }

 private:
  int descriptor_ = memfd_create("shunt", MFD_CLOEXEC);
};

}  // namespace

std::string program_output(const std::vector<std::string>& command,
                           const std::string& time_format) {
  std::vector<std::string> words = command;
  std::vector<std::string> variables = plain_environment(time_format);
  const Capture output;
  const Capture complaints;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  int failure = posix_spawn_file_actions_adddup2(&actions, output.descriptor(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, complaints.descriptor(), STDERR_FILENO);
  pid_t child = 0;
  if (failure == 0) {
    failure = posix_spawnp(&child, command[0].c_str(), &actions, nullptr,
                           as_argument_vector(words).data(), as_argument_vector(variables).data());
  }
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0) {
    throw InputError(command[0], 0, "cannot run it: " + std::generic_category().message(failure));
  }
  int status = 0;
  if (waitpid(child, &status, 0) == child && status == 0) return output.text();
  std::string said = complaints.text();
  if (said.empty()) said = output.text();
  const std::string_view first_line = trim(std::string_view(said).substr(0, said.find('\n')));
  throw InputError(command[0], 0, first_line.empty() ? "it failed" : printable(first_line));
}

std::string scontrol_show(const std::string& what) {
  return program_output({"scontrol", "--all", "--future", "show", what});
}

bool controller_answers() {
  try {
    return program_output({"scontrol", "ping"}).find(" UP") != std::string::npos;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace shunt::site
