#include "sim_harness/slurm/unread_text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "policy_core/support/text.hpp"

namespace shunt::site {
namespace {

/// The kind of output that begins with this line, and what to give in its place; else empty.
std::string_view foreign_form_of(std::string_view line) {
  const auto starts_with_any = [&](std::initializer_list<std::string_view> starts) {
    return std::ranges::any_of(starts, [&](auto start) { return line.starts_with(start); });
  };
  if (line == "{" || line == "[" || starts_with_any({"{\"", "{}", "{ \"", "[{"})) {
    return "it is JSON; run the command again without --json";
  }
  if (line == "---" ||
      starts_with_any({"%YAML", "meta:", "partitions:", "nodes:", "associations:", "qos:"})) {
    return "it is YAML; run the command again without --yaml";
  }
  if (starts_with_any({"Cluster - ", "Parent - ", "QOS - "})) {
    return "it is from `sacctmgr dump`; use the tables of `sacctmgr -P show`";
  }
  if (starts_with_any({"PARTITION ", "PARTITION|", "NODELIST ", "HOSTNAMES "})) {
    return "it is from sinfo; use `scontrol show partition` and `scontrol show node`";
  }
  if (lower_case(line.substr(0, 5)) == "jobid") return "it is a log of jobs, for `shunt replay`";
  const bool is_row = std::ranges::count(line.substr(0, line.find_first_of("=#")), '|') > 1;
  return is_row ? "it is a table with no heading that Shunt knows; run the command again without "
                  "-n or --noheader"
                : "";
}

}  // namespace

std::string why_unread(const std::string& file, std::string_view rest, bool gave_something) {
  std::size_t number = 0;
  for (const std::string_view line : split(rest, '\n')) {
    ++number;
    // In what scontrol prints, a line that is indented may be somebody's free text.
    const std::string_view form = foreign_form_of(gave_something ? line : trim(line));
    if (form.empty() || (gave_something && line.starts_with(' '))) continue;
    return gave_something
               ? fmt::format("{}:{}: this part is not read, because {}", file, number, form)
               : fmt::format("{}: nothing is read from it, because {}", file, form);
  }
  if (gave_something) return {};
  return fmt::format(
      "{}: nothing is read from it; expected slurm.conf, or the output of `scontrol "
      "show`, `sacctmgr -P show` or `sshare -P`",
      file);
}

}  // namespace shunt::site
