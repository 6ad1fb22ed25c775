#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "policy_core/policies/policy_table.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/router.hpp"
#include "sim_harness/admin/checks.hpp"
#include "sim_harness/admin/comment_check.hpp"
#include "sim_harness/slurm/record_values.hpp"

namespace shunt::site {
namespace {

constexpr std::size_t kLargestLuaScript = 16U << 20U;

void check_backfill(const Config& config, const LocalSlurm& slurm, Readiness& found) {
  const std::size_t lists = config.cluster.partitions.size();
  if (lists < 2 || mentions(slurm.setting("schedulertype"), "builtin")) return;
  const std::string parameters = lower_case(slurm.setting("schedulerparameters"));
  if (mentions(parameters, "bf_one_resv_per_job") &&
      !makes_offers(*make_policy(config), config.plugin)) {
    found.warnings.emplace_back(
        "with bf_one_resv_per_job, backfill plans a job in only one partition of its list, so a "
        "large job can lose its backfill reservation in its own partition; use the policy "
        "adaptive, or remove that option");
  }
  constexpr std::string_view kDepthKey = "bf_max_job_test=";
  double depth = 500;
  for (const std::string_view item : split(parameters, ',')) {
    if (item.starts_with(kDepthKey))
      depth = parse_number(item.substr(kDepthKey.size())).value_or(depth);
  }
  found.notes.push_back(fmt::format(
      "bf_max_job_test ({:.0f}) counts a job once for each partition on its list, so backfill may "
      "test as few as {:.0f} jobs; raise it if your queue is longer than that",
      depth, depth / static_cast<double>(lists)));
}

struct LuaHabits {
  bool reads_partition = false;
  bool sets_partition = false;
};

/// Searches job_submit.lua for uses of a job's partition. Nothing if the script cannot be read.
std::optional<LuaHabits> lua_habits(const LocalSlurm& slurm) {
  std::string script;
  try {
    script = read_file(std::filesystem::path(slurm.conf_file).replace_filename("job_submit.lua"),
                       kLargestLuaScript);
  } catch (const InputError&) {
    return std::nullopt;
  }
  LuaHabits habits;
  for (std::string_view line : split(script, '\n')) {
    line = line.substr(0, line.find("--"));
    for (const std::string_view field : {".partition", "[\"partition\"]", "['partition']"}) {
      for (std::size_t at = 0; (at = line.find(field, at)) != std::string_view::npos;) {
        at += field.size();
        const std::string_view rest = trim(line.substr(at));
        const bool sets = rest.starts_with('=') && !rest.starts_with("==");
        (sets ? habits.sets_partition : habits.reads_partition) = true;
      }
    }
  }
  return habits;
}

void check_lua(const LocalSlurm& slurm, Readiness& found) {
  const std::string plugins = lower_case(slurm.written.setting("jobsubmitplugins"));
  const std::size_t lua = plugins.find("lua");
  if (lua == std::string::npos) return;
  const std::size_t own = plugins.find("shunt");
  const auto habits = lua_habits(slurm);
  if (own < lua) {
    const bool matters = !habits || habits->reads_partition || habits->sets_partition;
    (matters ? found.warnings : found.notes)
        .emplace_back(
            "JobSubmitPlugins: 'lua' comes after 'shunt', so the script finds a list such as 'a,b' "
            "in job_desc.partition, and what it changes is not checked against that list; prefer "
            "'lua,shunt'");
  } else if (habits && habits->sets_partition) {
    found.warnings.emplace_back(
        "job_submit.lua sets job_desc.partition, and with 'lua,shunt' Shunt treats such a job as "
        "if its user had named that partition. Move that routing to shunt.yaml, or give those "
        "partitions an 'overflow'");
  } else {
    found.notes.emplace_back(
        "with 'lua,shunt' the script runs first, so it sees '-p auto' and never the partition that "
        "Shunt chooses. If the script sets a QOS by partition, give that partition a 'qos' in "
        "shunt.yaml");
  }
}

void check_accrual(const LocalSlurm& slurm, Readiness& found) {
  const std::string_view enforced = slurm.setting("accountingstorageenforce");
  const bool limits =
      mentions(enforced, "limits") || mentions(enforced, "safe") || mentions(enforced, "all");
  if (!limits || mentions(slurm.setting("priorityflags"), "accrue_always")) return;
  if (!slurm.site || slurm.site->qos.empty()) {
    found.notes.emplace_back(
        "could not see whether MaxJobsAccrue or GrpJobsAccrue is set. Under such a limit, Shunt "
        "moves a waiting job only if it could not run otherwise");
  } else if (!slurm.site->accrue_limit.empty()) {
    found.warnings.push_back(
        fmt::format("{}. Under that limit a waiting job loses its age priority when its partitions "
                    "change, so Shunt moves such a job only if it could not run otherwise. With "
                    "PriorityFlags=ACCRUE_ALWAYS, jobs keep their age and Shunt can move them",
                    slurm.site->accrue_limit));
  }
}

/// The priority settings that the plugin would read from this Slurm.
PriorityWeights weights_in(const LocalSlurm& slurm) {
  const auto weight = [&](std::string_view key) {
    return static_cast<std::uint32_t>(
        std::clamp(parse_number(slurm.setting(key)).value_or(0), 0.0, double{UINT32_MAX}));
  };
  const std::string_view site_factor = slurm.setting("prioritysitefactorplugin");
  const bool has_database = mentions(slurm.setting("accountingstoragetype"), "slurmdbd");
  return {.fairshare = has_database ? weight("priorityweightfairshare") : 0,
          .age = has_database ? weight("priorityweightage") : 0,
          .multifactor = !mentions(slurm.setting("prioritytype"), "basic"),
          .site_factor_plugin = !site_factor.empty() && !mentions(site_factor, "none"),
          .decides_preemption = mentions(slurm.setting("preemptmode"), "within") ||
                                mentions(slurm.setting("preemptmode"), "priority")};
}

}  // namespace

void check_scheduling(const Config& config, const LocalSlurm& slurm, Readiness& found) {
  check_backfill(config, slurm, found);
  check_lua(slurm, found);
  check_accrual(slurm, found);
  check_admin_comments(slurm, found);
}

void check_nudge(const Config& config, const LocalSlurm* slurm, Readiness& found) {
  if (!config.nudge.enabled || (slurm == nullptr && !config.cluster.priority)) return;
  Config as_run = config;
  if (slurm != nullptr) as_run.cluster.priority = weights_in(*slurm);
  const Router router = value_or_throw(Router::create(as_run));
  const RouterStatus status = router.status(Seconds{0});
  if (status.nudge_objection.empty()) {
    found.facts.push_back(
        fmt::format("the nudge adds at most {} points to a job's priority", status.max_nudge));
    return;
  }
  const bool lacks_database =
      slurm != nullptr && !mentions(slurm->setting("accountingstoragetype"), "slurmdbd");
  found.warnings.push_back(
      fmt::format("the nudge is inactive: {}{}", status.nudge_objection,
                  lacks_database ? " (without slurmdbd, age has no weight)" : ""));
}

}  // namespace shunt::site
