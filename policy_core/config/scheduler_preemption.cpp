#include <algorithm>
#include <map>

#include "policy_core/config/scheduler_keys.hpp"

namespace shunt {
namespace {

struct PreemptTypeValue {
  static PreemptionSettings::Basis read(const SettingReader& value) {
    return static_cast<PreemptionSettings::Basis>(value.choice({"tier", "qos", "nothing"}));
  }
};

constexpr std::array kPreemptionKeys{
    key_for<PreemptTypeValue, &PreemptionSettings::by>(
        {"by", "`tier`",
         "What lets one job preempt another: its partition's `tier`, its `qos`, or `nothing` "
         "(`PreemptType`)."}),
    key_for<PreemptionValue, &PreemptionSettings::mode>(
        {"mode", "`requeue`",
         "What becomes of a preempted job whose QOS has no `preempt_mode`: `requeue`, `cancel`, "
         "`suspend` or `off` (`PreemptMode`)."}),
    key_for<PeriodValue<0>, &PreemptionSettings::exempt_time>(
        {"exempt_time", "0",
         "How long after its start a job cannot be preempted (`PreemptExemptTime`)."}),
    key_for<FlagValue, &PreemptionSettings::youngest_first>(
        {"youngest_first", "`false`",
         "`true` if the job that started last is preempted first (`youngest_first` in "
         "`PreemptParameters`)."}),
};

}  // namespace

void read_preemption(const SettingReader& section, SchedulerModel& model) {
  model.preemption = read_mapping(kPreemptionKeys, section);
}

void set_preemption_levels(std::vector<ScheduledQos>& all, const SettingReader& list) {
  struct Node {
    std::vector<ScheduledQos*> preemptors;
    std::size_t victims_left = 0;
  };
  std::map<std::string_view, Node> nodes;
  for (const ScheduledQos& qos : all) nodes[qos.name];
  std::vector<const ScheduledQos*> settled;
  for (ScheduledQos& qos : all) {
    for (const std::string& name : qos.preempts) {
      const auto victim = nodes.find(name);
      if (victim == nodes.end()) continue;
      victim->second.preemptors.push_back(&qos);
      ++nodes[qos.name].victims_left;
    }
    if (nodes[qos.name].victims_left == 0) settled.push_back(&qos);
  }
  for (std::size_t i = 0; i < settled.size(); ++i) {
    for (ScheduledQos* high : nodes[settled[i]->name].preemptors) {
      high->preemption_level = std::max(high->preemption_level, settled[i]->preemption_level + 1);
      if (--nodes[high->name].victims_left == 0) settled.push_back(high);
    }
  }
  for (const auto& [name, node] : nodes) {
    if (node.victims_left > 0)
      list.fail("'preempts' leads from " + in_quotes(name) + " into a circle");
  }
}

KeyGroup preemption_keys() {
  return {"Preemption", "These keys stand under `scheduler.preemption`.", "Default",
          help_of(kPreemptionKeys)};
}

}  // namespace shunt
