#include "sim_harness/submission/sbatch_options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "policy_core/support/encoding.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/submission/foreign_directives.hpp"

namespace shunt::site {
namespace {

/// Each is the end of a variable's name, and the option that it stands for.
constexpr std::string_view kOptionVariables =
    "ACCOUNT=account ARRAY_INX=array BATCH=batch CLUSTERS=clusters CONSTRAINT=constraint "
    "CORE_SPEC=core-spec CPUS_PER_GPU=cpus-per-gpu DISTRIBUTION=distribution EXCLUSIVE=exclusive "
    "GRES=gres GRES_FLAGS=gres-flags GPUS=gpus GPUS_PER_NODE=gpus-per-node "
    "GPUS_PER_SOCKET=gpus-per-socket GPUS_PER_TASK=gpus-per-task HINT=hint JOB_NAME=job-name "
    "MEM_PER_CPU=mem-per-cpu MEM_PER_GPU=mem-per-gpu MEM_PER_NODE=mem NO_REQUEUE=no-requeue "
    "OVERCOMMIT=overcommit PARTITION=partition QOS=qos REQUEUE=requeue RESERVATION=reservation "
    "SEGMENT_SIZE=segment THREAD_SPEC=thread-spec THREADS_PER_CORE=threads-per-core TIMELIMIT=time "
    "TRES_PER_TASK=tres-per-task";

/// Groups of options that exclude each other. If the command line sets one of a group, the
/// environment and the script cannot set another; the environment hides the script likewise.
constexpr std::array<std::string_view, 2> kRivalOptions{"mem mem-per-cpu mem-per-gpu",
                                                        "requeue no-requeue"};

void add_where_silent(OptionValues later, SbatchOptions& options) {
  for (const std::string_view group : kRivalOptions) {
    const std::vector<std::string_view> names = split(group, ' ');
    if (std::ranges::none_of(names, [&](auto name) { return options.values.contains(name); }))
      continue;
    for (const std::string_view name : names) later.erase(std::string(name));
  }
  options.values.merge(later);
}

/// Two swapped letters count as one slip, and a long name may have two.
bool is_slip_for(std::string_view typed, std::string_view name) {
  if (typed.size() > name.size() + 2) return false;
  const std::size_t distance = edit_distance(typed, name);
  const bool swapped = distance == 2 && std::ranges::is_permutation(typed, name);
  return distance <= 2 && 4 * (swapped ? 1 : distance) <= typed.size();
}

/// A site's SPANK plugins add long options, so only what looks like a mistake is refused.
void refuse_a_mistake(const ScannedOption& option, std::string_view word, SubmitCommand command) {
  using enum ScannedOption::Fault;
  word = word.substr(0, word.find('='));
  if (option.fault == lacks_value) throw InputError({}, 0, in_quotes(word) + " needs a value");
  const std::string refusal = "cannot use the option " + in_quotes(word);
  if (option.fault == ambiguous)
    throw InputError({}, 0, refusal + ": several options begin like that");
  for (const std::string_view name : long_options_of(command)) {
    if (!is_slip_for(option.name, name)) continue;
    throw InputError({}, 0, fmt::format("{}; did you mean {}?", refusal, in_quotes(name)));
  }
  const std::array alone{word};
  const auto elsewhere = OptionScanner(alone, SubmitCommand::interactive).next();
  // Before Slurm had --x11, a plugin gave it to sbatch too.
  if (elsewhere && elsewhere->fault != unknown && elsewhere->name != "x11") {
    throw InputError({}, 0, refusal + " with sbatch; for salloc or srun, add --interactive");
  }
  if (!word.starts_with("--")) throw InputError({}, 0, refusal);
}

/// Whether the word after an unknown option is its value, rather than the script or command.
bool begins_with_a_value(std::span<const std::string_view> rest, bool in_script) {
  if (rest.empty() || rest[0].starts_with('-')) return false;
  const auto is_script = [&](std::string_view end) { return rest[0].ends_with(end); };
  return in_script || (rest.size() > 1 &&
                       std::ranges::none_of(std::array{".sh", ".sbatch", ".slurm"}, is_script));
}

/// Stops before the first word that is no option.
void read_options(OptionScanner& scanner, bool in_script, SbatchOptions& options) {
  for (std::string_view word;;) {
    const std::span<const std::string_view> before = scanner.rest();
    const auto option = scanner.next();
    if (!option) return;
    if (scanner.rest().size() < before.size()) word = before.front();
    if (option->fault == ScannedOption::Fault::none) {
      if (option->name.ends_with("requeue")) {
        options.values.erase(option->name == "requeue" ? "no-requeue" : "requeue");
      }
      options.values[std::string(option->name)] = option->value.value_or("");
      continue;
    }
    refuse_a_mistake(*option, word, options.command);
    if (!option->value && begins_with_a_value(scanner.rest(), in_script)) scanner.take_word();
    options.notes.push_back(
        fmt::format("{} is not one of Slurm's options; assuming that it belongs to a SPANK plugin, "
                    "and has no effect on where the job may run",
                    in_quotes(fmt::format("--{}", option->name))));
  }
}

/// Quotes group words, a backslash keeps the next letter as it is, and # starts a comment.
std::vector<std::string> directive_words(std::string_view line) {
  std::vector<std::string> words;
  bool in_word = false;
  bool escaped = false;
  char quote = 0;
  for (const char letter : line) {
    const bool is_bare = !escaped && quote == 0;
    if (is_bare && letter == '#') break;
    if (is_bare && (letter == ' ' || letter == '\t')) {
      in_word = false;
      continue;
    }
    if (!std::exchange(in_word, true)) words.emplace_back();
    if (!escaped && letter == '\\') {
      escaped = true;
    } else if (is_bare && (letter == '"' || letter == '\'')) {
      quote = letter;
    } else if (!std::exchange(escaped, false) && letter == quote) {
      quote = 0;
    } else {
      words.back() += letter;
    }
  }
  if (quote != 0) throw InputError({}, 0, fmt::format("the quote {} is not closed", quote));
  return words;
}

/// The words of a script's directives of one kind. sbatch reads them as one command line.
class Directives {
 public:
  explicit Directives(const std::string& file) : file_(file) {}

  void add(std::string_view line, std::size_t number) {
    try {
      std::ranges::move(directive_words(line), std::back_inserter(words_));
    } catch (const InputError& refusal) {
      throw InputError(file_, number, refusal.error().cause);
    }
    lines_.resize(words_.size(), number);
  }

  std::vector<std::string_view> words() const { return {words_.begin(), words_.end()}; }

  /// Throws InputError for the line of the last word that was read. `unread` words follow that
  /// word.
  [[noreturn]] void fail(std::size_t unread, const std::string& cause) const {
    throw InputError(file_, lines_.at(lines_.size() - unread - 1), cause);
  }

 private:
  const std::string& file_;
  std::vector<std::string> words_;
  std::vector<std::size_t> lines_;
};

SbatchOptions own_directives(std::span<const std::string_view> lines, const std::string& file) {
  Directives directives(file);
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (!trim(lines[i]).empty() && !trim(lines[i]).starts_with('#')) break;
    for (const std::string_view mark : {"#SBATCH", "#SLURM"}) {
      if (lines[i].starts_with(mark)) directives.add(lines[i].substr(mark.size()), i + 1);
    }
  }
  const std::vector<std::string_view> words = directives.words();
  OptionScanner scanner(words, SubmitCommand::batch);
  SbatchOptions found;
  try {
    read_options(scanner, true, found);
    if (scanner.rest().empty()) return found;
    const std::string_view word = scanner.take_word();
    found.heterogeneous = lower_case(word) == "hetjob" || lower_case(word) == "packjob";
    if (!found.heterogeneous) throw InputError({}, 0, in_quotes(word) + " is not an option");
  } catch (const InputError& refusal) {
    directives.fail(scanner.rest().size(), refusal.error().cause);
  }
  return found;
}

/// Adds #BSUB or #PBS lines. Unlike #SBATCH lines, these count even after the script's first
/// command, up to the hundredth.
void add_foreign_directives(std::span<const std::string_view> lines, SbatchOptions& options) {
  constexpr std::size_t kMostCommands = 100;
  for (const auto& [mark, translate] :
       {std::pair("#BSUB", &from_bsub), std::pair("#PBS", &from_pbs)}) {
    Directives directives(options.script);
    std::size_t commands = 0;
    for (std::size_t i = 0; i < lines.size() && commands <= kMostCommands; ++i) {
      if (lines[i].starts_with(mark)) directives.add(lines[i].substr(std::strlen(mark)), i + 1);
      commands += lines[i].starts_with('#') ? 0 : 1;
    }
    const std::vector<std::string_view> words = directives.words();
    if (words.empty()) continue;
    options.notes.push_back(fmt::format(
        "the script's {} lines count, because sbatch obeys them unless it is given --ignore-pbs",
        mark));
    return add_where_silent(translate(words), options);
  }
}

}  // namespace

SbatchOptions parse_sbatch_options(std::span<const std::string> words, SubmitCommand command) {
  std::vector<std::string_view> views(words.begin(), words.end());
  if (const auto named = views.empty() ? std::nullopt : submit_command_named(views.front())) {
    command = *named;
    views.erase(views.begin());
  }
  SbatchOptions options{.command = command};
  OptionScanner scanner(views, command);
  read_options(scanner, false, options);
  if (scanner.rest().empty()) return options;
  const std::string_view first = scanner.rest().front();
  options.heterogeneous = first == ":" || first == "hetjob";
  if (!options.heterogeneous) options.script = first;
  return options;
}

void add_environment_options(SbatchOptions& options) {
  OptionValues found;
  for (const std::string_view entry : split(kOptionVariables, ' ')) {
    const std::vector<std::string_view> parts = split(entry, '=');
    const std::string variable = fmt::format(
        "{}_{}", options.command == SubmitCommand::batch ? "SBATCH" : "SALLOC", parts[0]);
    const char* value = std::getenv(variable.c_str());
    if (value == nullptr || *value == '\0' || options.values.contains(parts[1])) continue;
    found[std::string(parts[1])] = value;
    options.notes.push_back(fmt::format("using {}={} from the environment", variable, value));
  }
  add_where_silent(std::move(found), options);
}

void add_script_options(std::string_view script, SbatchOptions& options) {
  const std::string text = clean_text(script);
  const std::vector<std::string_view> lines = split(text, '\n');
  SbatchOptions own = own_directives(lines, options.script);
  if (!options.values.contains("ignore-pbs") && !own.values.contains("ignore-pbs")) {
    add_foreign_directives(lines, options);
  }
  options.heterogeneous |= own.heterogeneous;
  std::ranges::move(own.notes, std::back_inserter(options.notes));
  add_where_silent(std::move(own.values), options);
}

}  // namespace shunt::site
