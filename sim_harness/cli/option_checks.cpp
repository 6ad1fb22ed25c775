#include "sim_harness/cli/option_checks.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>

#include "policy_core/support/files.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::cli {

void check_word(std::string_view option, std::string_view what, std::string_view word,
                std::span<const std::string_view> known) {
  if (std::ranges::find(known, word) != known.end()) return;
  throw UsageError(fmt::format("{}: unknown {} {}; {}", option, what, in_quotes(word),
                               spelling_hint(word, known)));
}

void check_output(std::string_view option, const std::string& output,
                  std::span<const std::string> inputs) {
  if (output.empty()) return;
  struct stat target {};
  const bool exists = stat(output.c_str(), &target) == 0;
  // Opening a pipe just to try it would show its reader the end of the file.
  if (exists && !S_ISREG(target.st_mode) && !S_ISDIR(target.st_mode)) return;
  for (const std::string& input : inputs) {
    struct stat source {};
    const bool same_file = exists && stat(input.c_str(), &source) == 0 &&
                           source.st_dev == target.st_dev && source.st_ino == target.st_ino;
    if (same_file || input == output) {
      throw UsageError(fmt::format("{} would overwrite {}", option, in_quotes(input)));
    }
  }
  const AtomicFile never_committed(output);
}

void add_threads_option(Command& command, std::uint64_t& threads) {
  command.option("--threads", threads, "Replays to run at once; by default, one per core")
      .between(1, 4096)
      .value_name("N");
}

}  // namespace shunt::cli
