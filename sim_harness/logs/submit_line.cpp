#include "sim_harness/logs/submit_line.hpp"

#include <algorithm>
#include <array>

#include "policy_core/eligibility/guests.hpp"
#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/encoding.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/logs/values.hpp"
#include "sim_harness/submission/sbatch_job.hpp"

namespace shunt::sim {
namespace {

constexpr std::size_t kMostRememberedLines = 10'000;

/// The options that bind a job to some nodes in a way that no column of a log need show. Sorted.
constexpr auto kBindingOptions = std::to_array<std::string_view>({"batch",
                                                                  "constraint",
                                                                  "contiguous",
                                                                  "core-spec",
                                                                  "cores-per-socket",
                                                                  "cpus-per-task",
                                                                  "distribution",
                                                                  "exclude",
                                                                  "exclusive",
                                                                  "gpus",
                                                                  "gpus-per-node",
                                                                  "gpus-per-socket",
                                                                  "gpus-per-task",
                                                                  "gres",
                                                                  "gres-flags",
                                                                  "mincpus",
                                                                  "no-requeue",
                                                                  "nodefile",
                                                                  "nodelist",
                                                                  "nodes",
                                                                  "ntasks-per-node",
                                                                  "overcommit",
                                                                  "prefer",
                                                                  "segment",
                                                                  "sockets-per-node",
                                                                  "thread-spec",
                                                                  "tmp",
                                                                  "tres-per-task"});
static_assert(std::ranges::is_sorted(kBindingOptions));

void split_at_blanks(std::string_view line, std::vector<std::string_view>& words) {
  words.clear();
  while (!(line = trim(line)).empty()) {
    const auto* end =
        std::ranges::find_if(line, [](char c) { return c == ' ' || c == '\t' || c == '\n'; });
    words.emplace_back(line.begin(), end);
    line.remove_prefix(words.back().size());
  }
}

std::string_view unquoted(std::string_view word) {
  const bool quoted =
      word.size() >= 2 && word.front() == word.back() && (word[0] == '"' || word[0] == '\'');
  return quoted ? word.substr(1, word.size() - 2) : word;
}

bool lists_partition(std::string_view list, std::string_view name) {
  while (!list.empty()) {
    if (take_item(list) == name) return true;
  }
  return false;
}

/// Tracks whether the words so far can still be options of the submit command. SubmitLine has lost
/// its quotes, so a value with blanks hides where the options end, and a script or a wrapped
/// command has options too.
class Doubt {
 public:
  void after_option(std::string_view name) {
    in_text_ = name == "job-name" || name == "comment";
    if (name == "wrap") any_ = wraps_ = true;
  }
  void after_word(std::string_view word, site::SubmitCommand command) {
    const bool goes_on = in_text_ && command == site::SubmitCommand::batch &&
                         word.find_first_of("./") == std::string_view::npos;
    any_ = true;
    past_script_ = past_script_ || (!goes_on && !wraps_);
  }

  bool any() const { return any_; }
  /// In a wrapped command, -C is likelier to be tar's, while --constraint can only be Slurm's.
  bool allows(std::string_view word) const {
    return !past_script_ && (!wraps_ || (word.starts_with("--") && !word.starts_with("--exclude")));
  }

 private:
  bool any_ = false;
  bool in_text_ = false;
  bool wraps_ = false;
  bool past_script_ = false;
};

/// `chosen` has a first line that is ignored, and then two lines for each option: its name and its
/// value.
JobNeeds needs_from(std::string_view chosen, site::SubmitCommand command) {
  site::SbatchOptions options{.command = command};
  const std::vector<std::string_view> lines = split(chosen, '\n');
  for (std::size_t i = 1; i + 1 < lines.size(); i += 2) {
    options.values[std::string(lines[i])] = repair_utf8(lines[i + 1]);
  }
  try {
    site::SbatchJob job = site::to_sbatch_job(options, {});
    job.finish(nullptr, {});
    return job.needs;
  } catch (const InputError&) {
    return {.interactive = command == site::SubmitCommand::interactive,
            .unverifiable = "an option in SubmitLine"};
  }
}

}  // namespace

SubmitLine SubmitLineReader::read(std::string_view line, std::string_view ran_in) {
  split_at_blanks(line, words_);
  if (is_cut_short(line) && !words_.empty()) words_.pop_back();
  if (words_.empty()) return {};
  SubmitLine found{.from_scrontab = words_[0] == "scrontab" || words_[0].ends_with("/scrontab")};
  const auto command = site::submit_command_named(words_[0]);
  if (!command) return found;

  std::string chosen = command == site::SubmitCommand::batch ? "b" : "i";
  site::OptionScanner scanner({words_.begin() + 1, words_.end()}, *command);
  Doubt doubt;
  for (;;) {
    const std::string_view word = scanner.rest().empty() ? "" : scanner.rest().front();
    const auto option = scanner.next();
    if (!option && scanner.rest().empty()) break;
    if (!option) {
      doubt.after_word(scanner.take_word(), *command);
      continue;
    }
    const std::string_view name = option->name;
    const std::string_view value = unquoted(option->value.value_or(""));
    if (name == "comment") {
      found.opted_out |= value.find("shunt:off") != std::string_view::npos;
      found.opted_in |= value.find(kOptIn) != std::string_view::npos;
    } else if (name == "partition" && !value.empty()) {
      if (!doubt.any() || value == "auto" || lists_partition(value, ran_in))
        found.partitions = value;
    } else if (option->fault == site::ScannedOption::Fault::none && doubt.allows(word)) {
      if (name == "reservation") found.reservation = value;
      if (std::ranges::binary_search(kBindingOptions, name) || (name == "mem" && value == "0")) {
        chosen.append("\n").append(name).append("\n").append(value);
      }
    }
    doubt.after_option(name);
  }
  if (known_.size() == kMostRememberedLines) known_.clear();
  const auto [entry, is_new] = known_.try_emplace(std::move(chosen));
  if (is_new) entry->second = needs_from(entry->first, *command);
  found.needs = &entry->second;
  return found;
}

}  // namespace shunt::sim
