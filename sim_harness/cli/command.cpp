#include "sim_harness/cli/command.hpp"

#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <cstdio>

#include "policy_core/support/text.hpp"

namespace shunt::cli {
namespace {

constexpr int kBadInput = 1;
constexpr int kBadUsage = 2;

int complain(std::string_view cause, int status) {
  fmt::print(stderr, "shunt: {}\n", cause);
  if (status == kBadUsage) fmt::print(stderr, "Run with --help for more information.\n");
  return status;
}

/// CLI11 would only say that a subcommand is required.
std::optional<std::string> misspelled_command(const CLI::App& app, std::string_view word) {
  std::vector<std::string_view> names;
  for (const CLI::App* command : app.get_subcommands({})) names.push_back(command->get_name());
  if (word.starts_with('-') || std::ranges::find(names, word) != names.end()) return std::nullopt;
  return fmt::format("unknown command {}; {}", in_quotes(word), spelling_hint(word, names));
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
  option_->check(CLI::IsMember(words))->type_name("");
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

Command Command::subcommand(const std::string& name, const std::string& summary) {
  return Command(*app_->add_subcommand(name, summary));
}

template <typename T>
Option Command::option(const std::string& name, T& target, const std::string& help) {
  return Option(app_->add_option(name, target, help));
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

int run_program(int argc, char** argv, const std::function<void(Command&)>& add_commands) {
  try {
    CLI::App app("Shunt picks the Slurm partition for each job.", "shunt");
    app.set_version_flag("--version", "shunt " SHUNT_VERSION);
    app.require_subcommand(1);
    Command program(app);
    add_commands(program);
    if (argc == 1) {
      fmt::print(stderr, "{}", app.help());
      return kBadUsage;
    }
    if (const auto cause = misspelled_command(app, argv[1])) return complain(*cause, kBadUsage);
    try {
      app.parse(argc, argv);
    } catch (const CLI::Success& request) {
      return app.exit(request);
    }
  } catch (const CLI::ParseError& error) {
    return complain(printable(error.what()), kBadUsage);
  } catch (const UsageError& error) {
    return complain(error.what(), kBadUsage);
  } catch (const std::bad_alloc&) {
    return complain("out of memory", kBadInput);
  } catch (const std::exception& error) {
    return complain(error.what(), kBadInput);
  }
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    return complain("cannot write to standard output", kBadInput);
  }
  return 0;
}

}  // namespace shunt::cli
