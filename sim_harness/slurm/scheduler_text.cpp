#include "sim_harness/slurm/scheduler_text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "policy_core/support/duration.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/slurm/accounting_text.hpp"
#include "sim_harness/slurm/flow_map.hpp"
#include "sim_harness/slurm/preemption_text.hpp"
#include "sim_harness/slurm/record_values.hpp"

namespace shunt::site {
namespace {

constexpr double kMostPoints = UINT32_MAX;

[[noreturn]] void refuse_setting(std::string_view name, std::string_view wanted,
                                 std::string_view found) {
  throw InputError({}, 0, fmt::format("{}: expected {}, found {}", name, wanted, in_quotes(found)));
}

double number_from(std::string_view name, std::string_view text, double lowest = 0) {
  const auto number = parse_number(text);
  if (!number || *number < lowest || *number > kMostPoints) refuse_setting(name, "a number", text);
  return *number;
}

/// Whether a replay models this one of SchedulerParameters, or loses nothing by ignoring it.
bool replay_allows_for(std::string_view parameter) {
  constexpr std::string_view kModelled =
      "bf_interval bf_window bf_resolution bf_job_part_count_reserve bf_one_resv_per_job "
      "default_queue_depth preempt_youngest_first sched_interval";
  // These only pace the controller, or concern submissions and failures, whose outcome the log
  // already shows.
  constexpr std::string_view kHarmless =
      "batch_sched_delay bf_continue bf_max_time bf_yield_interval bf_yield_sleep bf_yield_rpc_cnt "
      "build_queue_timeout enable_user_top disable_user_top kill_invalid_depend max_array_tasks "
      "max_depend_depth max_rpc_cnt max_sched_time max_script_size max_submit_line_size "
      "no_env_cache nohold_on_prolog_fail requeue_setup_env_fail salloc_wait_nodes "
      "sbatch_wait_nodes sched_min_interval step_retry_count step_retry_time";
  const auto in = [&](std::string_view list) {
    return std::ranges::count(split(list, ' '), parameter) > 0;
  };
  return in(kModelled) || in(kHarmless) ||
         (parameter.starts_with("bf_max_job_") && parameter != "bf_max_job_array_resv");
}

std::string joined_names(const std::set<std::string>& names) {
  return join(std::vector<std::string_view>(names.begin(), names.end()), ", ");
}

class SchedulerWriter {
 public:
  SchedulerWriter(const SlurmRecords& records, const Site& site, const Accounting& accounting)
      : records_(records), site_(site), accounting_(accounting) {
    for (const char* key : {"slurmctldhost", "slurmctldhost[0]", "controlmachine", "clustername",
                            "schedulertype", "selecttype", "prioritytype"}) {
      saw_settings_ = saw_settings_ || !setting(key).empty();
    }
    // Before 23.11 the default was priority/basic, but nobody sets weights for that.
    multifactor_ = !mentions(setting("PriorityType"), "basic");
    const std::string_view enforced = setting("AccountingStorageEnforce");
    enforces_limits_ = !saw_settings_ || mentions(enforced, "limits") ||
                       mentions(enforced, "safe") || mentions(enforced, "all");
    for (const std::string_view item : split(setting("SchedulerParameters"), ',')) {
      const std::size_t equals = std::min(item.find('='), item.size());
      parameters_[lower_case(trim(item.substr(0, equals)))] =
          equals < item.size() ? item.substr(equals + 1) : "1";
    }
  }

  SchedulerText write() {
    const AccountingText lists =
        accounting_text(accounting_, setting("ClusterName"), enforces_limits_);
    std::set<std::string> unplaced;
    const std::string section = settings_text(lists) + partitions_text() + lists.yaml +
                                closures_text(records_, accounting_, unplaced);
    SchedulerText text{.unseen = unseen()};
    if (saw_settings_ || weight("Fairshare") + weight("Age") > 0) {
      text.yaml =
          "\n# How Slurm orders its queue. Only replays use this; the plugin reads it from Slurm.\n"
          "priority: " +
          priority().yaml() + '\n';
    }
    if (!section.empty()) {
      text.yaml +=
          "\n# Only replays use this. A setting that is not listed has Slurm's "
          "default.\nscheduler:\n" +
          section;
    }
    if (!unplaced.empty()) {
      text.unseen.push_back("replays leave out reservations without fixed nodes and times: " +
                            joined_names(unplaced));
    }
    if (const auto ignored = not_modelled(lists); !ignored.empty()) {
      text.unseen.push_back("replays do not model " + joined_names(ignored));
    }
    return text;
  }

 private:
  std::string_view setting(std::string_view name) const {
    const std::string_view value = records_.setting(lower_case(name));
    return value == "(null)" ? "" : value;
  }

  bool has_flag(std::string_view flag) const { return mentions(setting("PriorityFlags"), flag); }

  double weight(const std::string& factor) const {
    const std::string name = "PriorityWeight" + factor;
    return multifactor_ && !setting(name).empty() ? number_from(name, setting(name)) : 0;
  }

  /// Empty if it is not set.
  std::string duration(std::string_view name) const {
    if (setting(name).empty()) return {};
    const auto value = parse_slurm_duration(setting(name));
    if (!value) refuse_setting(name, "a time such as 7-0", setting(name));
    return format_duration(std::min<Seconds>(*value, std::chrono::days{36500}));
  }

  double parameter(std::string_view name, double usual) const {
    const auto found = parameters_.find(name);
    return found == parameters_.end() ? usual : number_from(name, found->second, -1);
  }

  /// The parameter with its unit; empty if it is below 1, which Slurm takes for no limit or
  /// replaces with its default.
  std::string positive(std::string_view name, std::string_view unit = {}) const {
    const double value = std::min(parameter(name, 0), 1e7);
    return value < 1 ? "" : fmt::format("{}{}", static_cast<std::uint32_t>(value), unit);
  }

  FlowMap priority() const {
    FlowMap map;
    if (!multifactor_) return map.raw("multifactor", "false");
    const std::string max_age = duration("PriorityMaxAge");
    return map.number("fairshare", weight("Fairshare"), -1)
        .number("age", weight("Age"), -1)
        .raw("max_age", parse_duration(max_age) == Seconds{0} ? "1s" : max_age)
        .raw("half_life", duration("PriorityDecayHalfLife"))
        .raw("decides_preemption",
             priority_decides_preemption(records_, accounting_) ? "true" : "");
  }

  FlowMap tres_weights() const {
    FlowMap map;
    for (const std::string_view item : split(setting("PriorityWeightTRES"), ',')) {
      const std::vector<std::string_view> parts = split(item, '=');
      if (parts.size() != 2) refuse_setting("PriorityWeightTRES", "a list such as CPU=100", item);
      for (const auto& [name, key] : {std::pair("cpu", "cpus"), std::pair("node", "nodes"),
                                      std::pair("mem", "memory"), std::pair("gres/gpu", "gpus")}) {
        if (lower_case(parts[0]) != name) continue;
        map.number(key, std::max(0.0, number_from("PriorityWeightTRES", parts[1], -kMostPoints)),
                   0);
      }
    }
    return map;
  }

  FlowMap factors(const AccountingText& lists) const {
    if (!multifactor_) return {};
    double highest_job_factor = 0;
    for (const SitePartition& partition : site_.partitions) {
      highest_job_factor = std::max<double>(highest_job_factor, partition.priority_factor);
    }
    // A replay always divides a factor by the highest of its kind.
    const auto scaled = [&](const std::string& factor, std::string_view flag, double highest) {
      const bool raw = has_flag("no_normal_all") || has_flag(flag);
      return std::min(kMostPoints, weight(factor) * (raw ? highest : 1));
    };
    const auto yes = [](bool value) { return value ? "true" : ""; };
    const std::string period = duration("PriorityCalcPeriod");
    const Seconds seconds = parse_duration(period).value_or(Seconds{0});
    return FlowMap()
        .number("job_size", weight("JobSize"), 0)
        .number("partition", scaled("Partition", "no_normal_part", highest_job_factor), 0)
        .number("qos", scaled("QOS", "no_normal_qos", lists.highest_qos_priority), 0)
        .number("association",
                scaled("Assoc", "no_normal_assoc", lists.highest_association_priority), 0)
        .map("tres", tres_weights())
        .raw("raw_tres", yes(!tres_weights().yaml().empty() &&
                             (has_flag("no_normal_all") || has_flag("no_normal_tres"))))
        .raw("favor_small", yes(lower_case(setting("PriorityFavorSmall")).starts_with('y')))
        .raw("size_relative_to_time", yes(has_flag("small_relative_to_time")))
        .raw("fair_tree", has_flag("no_fair_tree") || has_flag("depth_oblivious") ? "false" : "")
        .raw("bill_largest", yes(has_flag("max_tres")))
        .raw("period", seconds < Seconds{60} || seconds == Seconds{300} ? "" : period);
  }

  std::string backfill() const {
    if (mentions(setting("SchedulerType"), "builtin") || parameter("bf_interval", 0) < 0) {
      return "false";
    }
    FlowMap map;
    map.raw("interval", positive("bf_interval", "s"))
        .raw("window", positive("bf_window", "m"))
        .raw("resolution", positive("bf_resolution", "s"));
    for (const std::string depth : {"test", "part", "user", "user_part", "assoc", "start"}) {
      map.raw("max_job_" + depth, positive("bf_max_job_" + depth));
    }
    return map.raw("reservations", positive("bf_job_part_count_reserve"))
        .raw("one_reservation_per_job", parameters_.contains("bf_one_resv_per_job") ? "true" : "")
        .yaml();
  }

  std::string settings_text(const AccountingText& lists) const {
    const std::string_view consumed = setting("SelectTypeParameters");
    const bool linear = mentions(setting("SelectType"), "linear");
    const bool ignores_memory = mentions(consumed, "cr_") && !mentions(consumed, "memory");
    const bool knows_limits = !enforces_limits_ || (accounting_.associations && accounting_.qos);
    std::string text;
    const auto add = [&](std::string_view key, std::string_view value) {
      if (!value.empty()) text += fmt::format("  {}: {}\n", key, value);
    };
    add("factors", factors(lists).yaml());
    add("queue_depth", positive("default_queue_depth"));
    add("full_pass_interval", positive("sched_interval", "s"));
    add("backfill", backfill());
    add("memory", ignores_memory ? "false" : "");
    add("whole_nodes", linear ? "true" : "");
    add("preemption", preemption_keys(records_, site_).yaml());
    add("infer_ceilings", knows_limits ? "false" : "");
    return text;
  }

  std::string partitions_text() const {
    std::vector<FlowMap> entries;
    for (const SitePartition& each : site_.partitions) {
      const bool has_qos = accounting_.qos && !each.qos.empty();
      const double factor = weight("Partition") > 0 ? each.priority_factor : 1;
      if (each.priority_tier == 1 && factor == 1 && !has_qos) continue;
      entries.push_back(FlowMap()
                            .text("name", each.partition.name)
                            .number("tier", std::min(each.priority_tier, 65533U), 1)
                            .number("job_factor", factor, 1)
                            .text("qos", has_qos ? each.qos : ""));
    }
    return list_text("partitions", entries);
  }

  std::vector<std::string> unseen() const {
    std::vector<std::string> lines;
    if (!saw_settings_) {
      lines.emplace_back(
          "could not see the scheduler's settings; add slurm.conf or the output of `scontrol show "
          "config`");
    }
    if (saw_settings_ && !has_accounting(records_)) return lines;
    for (const auto& [table, supplies, command] : accounting_commands()) {
      if (accounting_.*table) continue;
      if (table == &Accounting::shares && weight("Fairshare") == 0) continue;
      lines.push_back(fmt::format("could not see {}; add the output of `{}`", supplies, command));
    }
    return lines;
  }

  std::set<std::string> not_modelled(const AccountingText& lists) const {
    std::set<std::string> names;
    for (const std::string& limit : lists.ignored_limits) names.insert("limits on " + limit);
    for (const SitePartition& each : site_.partitions) {
      if (each.partition.terms.jobs_per_cpu > 1) names.emplace("oversubscription");
    }
    names.merge(unmodelled_preemption(records_, site_, accounting_));
    const std::string reset = lower_case(setting("PriorityUsageResetPeriod"));
    if (!reset.empty() && reset != "none") names.emplace("PriorityUsageResetPeriod");
    if (!setting("Licenses").empty()) names.emplace("licenses");
    for (const auto& [name, value] : parameters_) {
      if (!name.empty() && value != "0" && !replay_allows_for(name)) names.insert(printable(name));
    }
    return names;
  }

  const SlurmRecords& records_;
  const Site& site_;
  const Accounting& accounting_;
  bool saw_settings_ = false;
  bool multifactor_;
  bool enforces_limits_;
  std::map<std::string, std::string_view, std::less<>> parameters_;
};

}  // namespace

SchedulerText scheduler_text(const SlurmRecords& records, const Site& site,
                             const Accounting& accounting) {
  return SchedulerWriter(records, site, accounting).write();
}

}  // namespace shunt::site
