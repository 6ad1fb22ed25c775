#include "sim_harness/slurm/preemption_text.hpp"

#include <algorithm>

#include "policy_core/support/duration.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/slurm/record_values.hpp"

namespace shunt::site {
namespace {

bool site_preempts(const Site& site) {
  return site.preempts_by == PreemptionBasis::qos ||
         std::ranges::any_of(site.partitions, [](const SitePartition& each) {
           return each.partition.terms.preemptible != Preemption::none;
         });
}

}  // namespace

FlowMap preemption_keys(const SlurmRecords& records, const Site& site) {
  FlowMap keys;
  if (!site_preempts(site)) return keys;
  if (site.preempts_by == PreemptionBasis::qos) {
    const std::string_view mode = preempt_mode_word(records.setting("preemptmode"));
    keys.raw("by", "qos").text("mode", mode.empty() ? "off" : mode);
  }
  const auto exempt_time = parse_slurm_duration(records.setting("preemptexempttime"));
  if (exempt_time && *exempt_time > Seconds{0} && *exempt_time < kUnlimited) {
    keys.raw("exempt_time",
             format_duration(std::min<Seconds>(*exempt_time, std::chrono::days{36500})));
  }
  const bool youngest_first = mentions(records.setting("schedulerparameters"), "youngest_first") ||
                              mentions(records.setting("preemptparameters"), "youngest_first");
  return keys.raw("youngest_first", youngest_first ? "true" : "");
}

std::string_view preempt_mode_word(std::string_view modes) {
  for (const std::string_view word : {"cancel", "requeue", "suspend"}) {
    if (mentions(modes, word)) return word;
  }
  return {};
}

std::string preempted_qos_list(const SlurmRecord& row) {
  std::string names;
  for (const std::string_view name : split(row.text({"preempt"}), ',')) {
    if (!trim(name).empty()) names += (names.empty() ? "" : ", ") + yaml_text(trim(name));
  }
  return names.empty() ? "" : '[' + names + ']';
}

bool priority_decides_preemption(const SlurmRecords& records, const Accounting& accounting) {
  const auto by_priority = [](std::string_view modes) {
    return mentions(modes, "within") || mentions(modes, "priority");
  };
  return by_priority(records.setting("preemptmode")) ||
         std::ranges::any_of(rows_of(accounting.qos, {}), [&](const SlurmRecord* row) {
           return by_priority(row->text({"preemptmode"}));
         });
}

std::set<std::string> unmodelled_preemption(const SlurmRecords& records, const Site& site,
                                            const Accounting& accounting) {
  std::set<std::string> names;
  if (!site_preempts(site)) return names;
  const auto check = [&](const SlurmRecord& record) {
    if (mentions(record.text({"preemptmode"}), "suspend")) names.emplace("suspension");
    if (record.text({"gracetime"}).find_first_of("123456789") != std::string_view::npos) {
      names.emplace("GraceTime");
    }
  };
  std::ranges::for_each(records.records(), check);
  for (const SlurmRecord* row : rows_of(accounting.qos, {})) check(*row);
  if (mentions(records.setting("preemptmode"), "suspend")) names.emplace("suspension");
  if (priority_decides_preemption(records, accounting)) names.emplace("preemption by priority");
  if (records.setting("jobrequeue") == "0") names.emplace("JobRequeue=0");
  return names;
}

}  // namespace shunt::site
