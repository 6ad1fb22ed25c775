#pragma once

#include <string>
#include <string_view>
#include <vector>

// The help, the man pages and the shell completion, all made from the options that really exist.
namespace shunt::cli {

struct OptionManual {
  std::vector<std::string> names;  ///< With their dashes; one without if it is positional.
  std::string value;               ///< FILE, easy|fcfs and the like; empty for a flag.
  std::string help;
  bool required = false;
  bool repeats = false;

  /// As it is typed: "--config FILE".
  std::string heading() const;
  bool positional() const { return !names.front().starts_with('-'); }
};

struct CommandManual {
  std::string name;  ///< As typed: "shunt replay".
  std::string summary;
  /// Lines that begin with a space keep their layout; the others are paragraphs.
  std::string footer;
  std::vector<OptionManual> options;
  std::vector<CommandManual> subcommands;
  std::string group;  ///< The heading under which a subcommand is listed.

  std::string_view last_word() const { return std::string_view(name).substr(name.rfind(' ') + 1); }
  std::string synopsis() const;
};

/// Text, and a term with its description, for a man page.
std::string roff(std::string_view text);
std::string roff_item(std::string_view term, std::string_view text);

/// For --help, within 80 columns where it can be.
std::string help_text(const CommandManual& command);

/// The section of shunt(1) on the subcommands.
std::string commands_man_section(const CommandManual& program);

/// The section of shunt.yaml(5) on the policies and their parameters.
std::string policies_man_section();

/// docs/reference/commands.md.
std::string commands_reference_page(const CommandManual& program);

std::string bash_completion(const CommandManual& program);

}  // namespace shunt::cli
