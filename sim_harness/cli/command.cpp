#include "sim_harness/cli/command.hpp"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <cstdio>

#include "policy_core/support/text.hpp"
#include "sim_harness/cli/key_manual.hpp"
#include "sim_harness/cli/manual.hpp"
#include "sim_harness/cli/option_checks.hpp"

namespace shunt::cli {
namespace {

constexpr int kBadInput = 1;
constexpr int kBadUsage = 2;

constexpr const char* kProgramFooter =
    "'shunt COMMAND --help' describes a command, and 'man shunt.yaml' the configuration. The exit "
    "status is 0 on success, 1 for bad input and 2 for bad usage.";

int complain(std::string_view cause, int status) {
  fmt::print(stderr, "shunt: {}\n", cause);
  return status;
}

OptionManual describe_option(const CLI::Option& option) {
  OptionManual manual{.help = option.get_description(),
                      .required = option.get_required(),
                      .repeats = option.get_items_expected_max() > 1};
  for (const std::string& name : option.get_snames()) manual.names.push_back("-" + name);
  for (const std::string& name : option.get_lnames()) manual.names.push_back("--" + name);
  if (manual.names.empty()) manual.names.push_back(option.get_name(true));
  if (option.get_items_expected_max() > 0) manual.value = option.get_type_name();
  if (!option.get_default_str().empty())
    manual.help += " (default: " + option.get_default_str() + ")";
  return manual;
}

CommandManual describe_command(const CLI::App& app) {
  CommandManual manual{(app.get_parent() != nullptr ? "shunt " : "") + app.get_name(),
                       app.get_description(), app.get_footer()};
  for (const CLI::Option* option : app.get_options()) {
    if (!option->get_group().empty()) manual.options.push_back(describe_option(*option));
  }
  std::stable_partition(manual.options.begin(), manual.options.end(),
                        [](const OptionManual& o) { return o.names.back() != "--help"; });
  for (const CLI::App* command : app.get_subcommands({})) {
    manual.subcommands.emplace_back(describe_command(*command)).group = command->get_group();
  }
  return manual;
}

/// `shunt --manual PART` prints a generated text. Only the build uses it, so the help leaves it
/// out.
void print_manual(const CommandManual& program, std::string_view part) {
  const std::map<std::string_view, std::string> parts{
      {"commands", commands_man_section(program)},
      {"policies", policies_man_section()},
      {"keys", keys_man_sections()},
      {"bash", bash_completion(program)},
      {"commands.md", commands_reference_page(program)},
      {"configuration.md", keys_reference_page()}};
  std::vector<std::string_view> names;
  names.reserve(parts.size());
  for (const auto& [name, text] : parts) names.push_back(name);
  check_word("--manual", "part", part, names);
  fmt::print("{}", parts.at(part));
}

/// Names an unknown command and suggests a spelling. CLI11 would only say that a command is
/// required.
void check_command(const CommandManual& program, std::string_view word) {
  std::vector<std::string_view> names;
  for (const CommandManual& command : program.subcommands) names.push_back(command.last_word());
  if (word.starts_with('-') || std::ranges::find(names, word) != names.end()) return;
  throw UsageError(
      fmt::format("unknown command {}; {}", in_quotes(word), spelling_hint(word, names)));
}

/// A misspelled option is the likely cause of whatever else CLI11 found wrong.
std::string usage_cause(const CLI::App& app, const CLI::ParseError& error) {
  const CLI::App& used = app.get_subcommands().empty() ? app : *app.get_subcommands().front();
  const CommandManual manual = describe_command(used);
  std::vector<std::string_view> names;
  for (const OptionManual& option : manual.options) {
    if (!option.positional()) names.emplace_back(option.names.back());
  }
  for (const std::string& extra : app.remaining(true)) {
    const std::string word = extra.substr(0, extra.find('='));
    if (word.find_first_not_of('-') == word.npos || !word.starts_with('-')) continue;
    if (std::ranges::count(names, word) > 0) return in_quotes(word) + " goes after the command";
    return fmt::format("unknown option {}; {}", in_quotes(word), spelling_hint(word, names));
  }
  return printable(error.what());
}

/// CLI11 takes [a,b] for a list and drops the brackets. After --, a word is meant as it stands, so
/// it gets a last character that no argument can have, until unguard() removes it.
void guard_brackets(std::vector<std::string>& words) {
  for (auto word = std::ranges::find(words, "--"); word != words.end(); ++word) {
    if (word->ends_with(']')) word->push_back('\0');
  }
}

std::string unguard(std::string word) {
  if (word.ends_with('\0')) word.pop_back();
  return word;
}

/// If `first_word` names a subcommand, defines only that one, since defining all would slow every
/// start.
void add_subcommands(CLI::App& app, std::span<const Subcommand> subcommands,
                     std::string_view first_word) {
  const auto named = std::ranges::find(subcommands, first_word, &Subcommand::name);
  if (named != subcommands.end()) subcommands = {named, 1};
  for (const auto& [group, name, summary, define] : subcommands) {
    Command command(
        *app.add_subcommand(std::string(name), std::string(summary))->group(std::string(group)));
    define(command);
  }
}

/// Returns the exit status.
int parse_and_run(CLI::App& app, std::vector<std::string> words) {
  const CommandManual manual = describe_command(app);
  if (words.empty()) {
    fmt::print(stderr, "{}", help_text(manual));
    return kBadUsage;
  }
  if (words.size() == 2 && words[0] == "--manual") {
    print_manual(manual, words[1]);
    return 0;
  }
  if (words[0] == "help") {
    words.erase(words.begin());
    words.emplace_back("--help");
  }
  check_command(manual, words[0]);
  guard_brackets(words);
  std::ranges::reverse(words);
  try {
    app.parse(words);
  } catch (const CLI::CallForHelp&) {
    const auto chosen = app.get_subcommands();
    fmt::print("{}", help_text(chosen.empty() ? manual : describe_command(*chosen.front())));
  } catch (const CLI::CallForVersion& version) {
    fmt::print("{}\n", version.what());
  } catch (const CLI::ParseError& error) {
    throw UsageError(usage_cause(app, error));
  }
  return 0;
}

}  // namespace

Option& Option::required() {
  option_->required();
  return *this;
}

Option& Option::value_name(const std::string& name) {
  option_->type_name(name);
  return *this;
}

Option& Option::one_of(const std::vector<std::string>& words) {
  const auto views = [words] { return std::vector<std::string_view>(words.begin(), words.end()); };
  option_->type_name(join(views(), "|"))->check([words, views](const std::string& word) {
    if (std::ranges::count(words, word) > 0) return std::string();
    return fmt::format("unknown value {}; {}", in_quotes(word), spelling_hint(word, views()));
  });
  return *this;
}

Option& Option::between(double lowest, double highest) {
  option_->check([=](const std::string& text) {
    const auto value = parse_number(text);
    if (value && *value >= lowest && *value <= highest) return std::string();
    return fmt::format("expected a number from {} to {}, found {}", lowest, highest,
                       in_quotes(text));
  });
  return *this;
}

Option& Option::comma_separated() {
  option_->delimiter(',')->allow_extra_args(false);
  return *this;
}

Option& Option::show_default() {
  option_->capture_default_str();
  return *this;
}

template <typename T>
Option Command::option(const std::string& name, T& target, const std::string& help) {
  return Option(app_->add_option(name, target, help)->transform(unguard));
}

template Option Command::option(const std::string&, std::string&, const std::string&);
template Option Command::option(const std::string&, std::vector<std::string>&, const std::string&);
template Option Command::option(const std::string&, double&, const std::string&);
template Option Command::option(const std::string&, std::optional<double>&, const std::string&);
template Option Command::option(const std::string&, std::uint64_t&, const std::string&);
template Option Command::option(const std::string&, std::optional<std::uint64_t>&,
                                const std::string&);

Option Command::flag(const std::string& name, bool& target, const std::string& help) {
  return Option(app_->add_flag(name, target, help));
}

void Command::footer(const std::string& text) { app_->footer(text); }

void Command::on_run(std::function<void()> action) { app_->callback(std::move(action)); }

int run_program(int argc, char** argv, std::span<const Subcommand> subcommands) {
  CLI::App app("Shunt shortens waits by letting Slurm jobs start in more than one partition.",
               "shunt");
  int status = 0;
  try {
    app.set_help_flag("-h,--help", "Print this help");
    app.set_version_flag("-V,--version", "shunt " SHUNT_VERSION)->description("Print the version");
    app.require_subcommand(1);
    add_subcommands(app, subcommands, argc > 1 ? argv[1] : "");
    app.footer(kProgramFooter);
    status = parse_and_run(app, {argv + 1, argv + argc});
  } catch (const UsageError& error) {
    const auto chosen = app.get_subcommands();
    return complain(fmt::format("{}\nSee 'shunt {}--help'.", error.what(),
                                chosen.empty() ? "" : chosen.front()->get_name() + " "),
                    kBadUsage);
  } catch (const std::bad_alloc&) {
    return complain("out of memory", kBadInput);
  } catch (const std::exception& error) {
    return complain(error.what(), kBadInput);
  }
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    return complain("cannot write to standard output", kBadInput);
  }
  return status;
}

}  // namespace shunt::cli
