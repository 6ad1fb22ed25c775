#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace shunt::cli {

/// The command line makes no sense: exit status 2. InputError gives exit status 1.
class UsageError : public std::runtime_error {
 public:
  using runtime_error::runtime_error;
};

class Option {
 public:
  explicit Option(CLI::Option* option) : option_(option) {}

  Option& required();
  /// The placeholder in the help text, such as FILE.
  Option& value_name(const std::string& name);
  Option& one_of(const std::vector<std::string>& words);
  Option& between(double lowest, double highest);
  /// A list is given as A,B or by repeating the option.
  Option& comma_separated();
  Option& show_default();

 private:
  CLI::Option* option_;
};

/// A subcommand's options. It wraps CLI11 so that only one file pays for compiling it.
class Command {
 public:
  explicit Command(CLI::App& app) : app_(&app) {}

  /// A name without dashes is positional. T is one of the types instantiated in command.cpp.
  template <typename T>
  Option option(const std::string& name, T& target, const std::string& help);
  Option flag(const std::string& name, bool& target, const std::string& help);
  void footer(const std::string& text);

  /// `action` reports failure by throwing UsageError or InputError.
  void on_run(std::function<void()> action);

 private:
  CLI::App* app_;
};

struct Subcommand {
  std::string_view group;  ///< Its heading in the help. Those of one group stand together.
  std::string_view name;
  std::string_view summary;
  void (*define)(Command& command);  ///< Adds its options and its action.
};

/// Parses the command line, runs the chosen subcommand and returns the exit status.
int run_program(int argc, char** argv, std::span<const Subcommand> subcommands);

}  // namespace shunt::cli
