#include "sim_harness/logs/submit_line.hpp"

#include <algorithm>
#include <array>

#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/logs/values.hpp"

namespace shunt::sim {
namespace {

/// The options of sbatch, salloc and srun that never take the next word as their value.
constexpr std::string_view kLettersWithoutValue = "EHIKOQXZklsuv";
constexpr auto kOptionsWithoutValue =
    std::to_array<std::string_view>({"bell",       "contiguous",    "exact",
                                     "exclusive",  "get-user-env",  "hold",
                                     "ignore-pbs", "immediate",     "interactive",
                                     "label",      "multi-prog",    "nice",
                                     "no-bell",    "no-kill",       "no-requeue",
                                     "no-shell",   "overcommit",    "overlap",
                                     "parsable",   "oversubscribe", "preserve-env",
                                     "propagate",  "pty",           "quiet",
                                     "reboot",     "requeue",       "spread-job",
                                     "unbuffered", "verbose",       "use-min-nodes",
                                     "wait",       "x11",           "kill-on-bad-exit"});

struct CommandOption {
  std::string_view name;  ///< A letter or a word, without dashes.
  std::string_view value;

  bool is_partition() const {
    return name == "p" || (name.size() > 3 && std::string_view("partition").starts_with(name));
  }
};

std::string_view take_command_word(std::string_view& line) {
  line = trim(line);
  std::string_view word = line.substr(0, line.find_first_of(" \t\n"));
  line.remove_prefix(word.size());
  return word;
}

std::string_view unquoted(std::string_view word) {
  const bool quoted =
      word.size() >= 2 && word.front() == word.back() && (word[0] == '"' || word[0] == '\'');
  return quoted ? word.substr(1, word.size() - 2) : word;
}

/// `word` starts with a dash. Takes the value from `rest` if that is where it stands.
CommandOption read_option(std::string_view word, std::string_view& rest, bool is_sbatch) {
  if (word.starts_with("--")) {
    const std::size_t equals = word.find('=');
    const std::string_view name = word.substr(0, equals).substr(2);
    if (equals != std::string_view::npos) return {name, word.substr(equals + 1)};
    if (name.empty() || std::ranges::count(kOptionsWithoutValue, name) > 0) return {name};
    return {name, take_command_word(rest)};
  }
  const std::size_t letter = word.find_first_not_of(kLettersWithoutValue, 1);
  if (letter == std::string_view::npos || (is_sbatch && word == "-W")) return {};
  const std::string_view attached = word.substr(letter + 1);
  return {word.substr(letter, 1), attached.empty() ? take_command_word(rest) : attached};
}

bool lists_partition(std::string_view list, std::string_view name) {
  while (!list.empty()) {
    if (take_item(list) == name) return true;
  }
  return false;
}

}  // namespace

SubmitLine read_submit_line(std::string_view line, std::string_view ran_in) {
  const bool whole = !is_cut_short(line);
  std::string_view program = take_command_word(line);
  program.remove_prefix(program.rfind('/') + 1);
  SubmitLine found{.from_scrontab = program == "scrontab"};
  const bool is_sbatch = program == "sbatch";
  if (!is_sbatch && program != "srun" && program != "salloc") return found;

  bool wraps = false;
  bool in_doubt = false;  // A value with blanks in it hides where the options end.
  for (std::string_view word; !(word = take_command_word(line)).empty();) {
    if (!word.starts_with('-')) {
      in_doubt = true;
      continue;
    }
    const CommandOption option = read_option(word, line, is_sbatch);
    const std::string_view value = unquoted(option.value);
    if (option.name == "wrap") wraps = in_doubt = true;
    if (option.name == "comment" && value.find("shunt:off") != std::string_view::npos) {
      found.opted_out = true;
    }
    if (!option.is_partition() || value.empty()) continue;
    if (!in_doubt || value == "auto" || lists_partition(value, ran_in)) found.partitions = value;
  }
  if (!found.partitions && whole && (wraps || !is_sbatch)) found.partitions = "";
  return found;
}

}  // namespace shunt::sim
