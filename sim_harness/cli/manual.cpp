#include "sim_harness/cli/manual.hpp"

#include <fmt/core.h>

#include <utility>

#include "policy_core/policies/policy_table.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/disciplines/discipline_table.hpp"

namespace shunt::cli {
namespace {

constexpr std::size_t kHelpWidth = 80;
constexpr std::size_t kOptionColumn = 26;
constexpr std::size_t kCommandColumn = 14;

std::string joined(const std::vector<std::string>& words, std::string_view separator) {
  return join(std::vector<std::string_view>(words.begin(), words.end()), separator);
}

/// `label`, and beside it `text` folded into the columns from `column` on.
std::string folded(std::string label, std::string_view text, std::size_t column) {
  std::string lines;
  if (!label.empty() && label.size() + 2 > column) lines = std::exchange(label, "") + '\n';
  std::string line = fmt::format("{:<{}}", label, column);
  for (const std::string_view word : split(text, ' ')) {
    if (line.size() > column && line.size() + 1 + word.size() > kHelpWidth) {
      lines += std::exchange(line, std::string(column, ' ')) + '\n';
    }
    line.append(line.size() > column ? " " : "").append(word);
  }
  return lines + line + '\n';
}

std::string roff_footer(std::string_view footer) {
  std::string text = footer.empty() ? "" : ".PP\n";
  for (const std::string_view line : split(footer, '\n')) {
    if (line.starts_with(' ')) {
      text += ".nf\n" + roff(line) + "\n.fi\n";
    } else {
      text += line.empty() ? ".PP\n" : roff(line) + "\n.br\n";
    }
  }
  return text;
}

/// The command that completes the value of an option.
std::string value_completion(const CommandManual& command, const OptionManual& option) {
  if (option.names.back() == "--policy") {
    std::vector<std::string_view> names = policy_names();
    if (command.last_word() == "replay") names.push_back(sim::kRecordedPolicy);
    return fmt::format("_shunt_words '{}'", join(names, " "));
  }
  if (option.value.find('|') != std::string::npos) {
    return fmt::format("_shunt_words '{}'", join(split(option.value, '|'), " "));
  }
  if (option.names.back() == "--scheduler") {
    return fmt::format("_shunt_words '{}'", joined(sim::discipline_names(), " "));
  }
  if (option.value == "DIR") return "compopt -o dirnames 2>/dev/null";
  return option.value == "FILE" ? "compopt -o default 2>/dev/null" : ":";
}

constexpr std::string_view kCompletionScript = R"(# Bash completion for shunt.

# Completes the last item of a comma-separated list.
_shunt_words() {{
  local item=${{word##*,}}
  mapfile -t COMPREPLY < <(compgen -P "${{word%"$item"}}" -W "$1" -- "$item")
}}

_shunt() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD - 1]}}
  COMPREPLY=()
  # Bash splits --option=value into three words.
  if [[ $word == = ]]; then
    word=
  elif [[ $previous == = ]]; then
    previous=${{COMP_WORDS[COMP_CWORD - 2]}}
  fi
  if ((COMP_CWORD == 1)) || [[ ${{COMP_WORDS[1]}} == help ]]; then
    _shunt_words '{} help --help --version'
    return
  fi
  case "${{COMP_WORDS[1]}} $previous $word" in
{}  esac
  return 0
}}

complete -F _shunt shunt
)";

}  // namespace

std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char c : text) {
    escaped += c == '\\' ? "\\e" : c == '-' ? "\\-" : c == '\'' ? "\\(aq" : std::string(1, c);
  }
  return escaped;
}

std::string roff_item(std::string_view term, std::string_view text) {
  return fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff(term), roff(text));
}

std::string OptionManual::heading() const {
  if (positional()) return names.front() + (repeats ? "..." : "");
  return joined(names, ", ") + (value.empty() ? "" : " " + value);
}

std::string CommandManual::synopsis() const {
  if (!subcommands.empty()) return name + " COMMAND [OPTIONS]";
  std::string text = name;
  for (const OptionManual& option : options) {
    if (option.required) {
      text += " " + option.heading();
    } else if (option.positional()) {
      text += " [" + option.heading() + "]";
    }
  }
  return text + " [OPTIONS]";
}

std::string help_text(const CommandManual& command) {
  std::string text = folded("", command.summary, 0) + "\nUsage: " + command.synopsis() + '\n';
  if (!command.subcommands.empty()) text += "\nCommands:\n";
  std::string_view group;
  for (const CommandManual& subcommand : command.subcommands) {
    if (std::exchange(group, subcommand.group) != subcommand.group)
      text += fmt::format("\n{}\n", group);
    text += folded(fmt::format("  {}", subcommand.last_word()), subcommand.summary, kCommandColumn);
  }
  text += "\nOptions:\n";
  for (const OptionManual& option : command.options) {
    text += folded("  " + option.heading(), option.help, kOptionColumn);
  }
  if (!command.footer.empty()) text += '\n';
  for (const std::string_view line : split(command.footer, '\n')) {
    text += line.starts_with(' ') ? std::string(line) + '\n' : folded("", line, 0);
  }
  return text;
}

std::string commands_man_section(const CommandManual& program) {
  std::string text = ".SH COMMANDS\n";
  for (const CommandManual& command : program.subcommands) {
    text += fmt::format(".SS \"{}\"\n{}.\n", roff(command.synopsis()), roff(command.summary));
    for (const OptionManual& option : command.options) {
      if (option.names.back() != "--help") text += roff_item(option.heading(), option.help);
    }
    text += roff_footer(command.footer);
  }
  return text;
}

std::string policies_man_section() {
  std::string text = ".SH POLICIES\nEach is followed by its parameters.\n";
  for (const PolicyInfo& policy : policy_table()) {
    text += roff_item(policy.name, policy.summary);
    if (policy.parameters.empty()) continue;
    text += ".RS\n";
    for (const ParameterInfo& parameter : policy.parameters) {
      text += roff_item(parameter.name, parameter.help);
    }
    text += ".RE\n";
  }
  return text;
}

std::string bash_completion(const CommandManual& program) {
  std::vector<std::string> commands;
  std::string cases;
  for (const CommandManual& command : program.subcommands) {
    const std::string& name = commands.emplace_back(command.last_word());
    std::vector<std::string> flags;
    std::string operands;
    for (const OptionManual& option : command.options) {
      if (option.positional()) {
        operands = value_completion(command, option);
        continue;
      }
      flags.push_back(option.names.back());
      if (option.value.empty()) continue;
      for (const std::string& flag : option.names) {
        cases +=
            fmt::format("    '{} {} '*) {} ;;\n", name, flag, value_completion(command, option));
      }
    }
    const std::string list_flags = fmt::format("_shunt_words '{}'", joined(flags, " "));
    cases += fmt::format("    '{0} '*' -'*) {1} ;;\n    '{0} '*) {2} ;;\n", name, list_flags,
                         operands.empty() ? list_flags : operands);
  }
  return fmt::format(kCompletionScript, joined(commands, " "), cases);
}

}  // namespace shunt::cli
