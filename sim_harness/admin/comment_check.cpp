#include "sim_harness/admin/comment_check.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <functional>

#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::site {
namespace {

/// Whether the script mentions AdminComment. False if it cannot be read, as on another machine.
bool uses_admin_comment(const std::filesystem::path& script) {
  constexpr std::size_t kLargestScript = 16U << 20U;
  // Opening a pipe would block for ever.
  if (std::error_code ignored; !std::filesystem::is_regular_file(script, ignored)) return false;
  try {
    const std::string text = lower_case(read_file(script, kLargestScript));
    return text.find("admincomment") != std::string::npos ||
           text.find("admin_comment") != std::string::npos;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

void check_admin_comments(const LocalSlurm& slurm, Readiness& found) {
  std::vector<std::filesystem::path> scripts;
  for (const char* key : {"prologslurmctld", "epilogslurmctld", "prolog", "epilog", "mailprog"}) {
    scripts.emplace_back(slurm.written.setting(key));
  }
  if (lower_case(slurm.written.setting("jobsubmitplugins")).find("lua") != std::string::npos) {
    scripts.push_back(std::filesystem::path(slurm.conf_file).replace_filename("job_submit.lua"));
  }
  std::erase_if(scripts, std::not_fn(uses_admin_comment));
  for (const std::filesystem::path& script : scripts) {
    found.warnings.push_back(
        fmt::format("{} uses AdminComment, to which Shunt adds a note. If it parses that field, "
                    "check that it can skip the note. If it overwrites the field, that harms "
                    "neither the job nor the verdict of 'shunt audit'",
                    script.string()));
  }
  if (scripts.empty()) {
    found.notes.emplace_back(
        "Shunt adds a note to a job's AdminComment. If a program such as jobstats parses that "
        "field, check that it can skip the note");
  }
}

}  // namespace shunt::site
