#include "policy_core/config/scheduler_preemption.hpp"

#include <algorithm>
#include <map>

#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

Preemption read_preempt_mode(const SettingReader& value) {
  return static_cast<Preemption>(value.choice({"off", "suspend", "requeue", "cancel"}));
}

/// Refuses a circle, as Slurm does: its jobs would preempt each other for ever.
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

}  // namespace

void read_qos_preemption(const SettingReader& entry, ScheduledQos& qos) {
  if (const auto mode = entry.find("preempt_mode")) qos.preempt_mode = read_preempt_mode(*mode);
  if (const auto names = entry.find("preempts")) {
    for (const SettingReader& name : names->list()) qos.preempts.push_back(lower_case(name.text()));
  }
}

void read_preemption_section(const SettingReader& section, SchedulerModel& model) {
  const auto keys = section.find("preemption");
  if (!keys) return;
  keys->allow_only({"by", "mode", "exempt_time", "youngest_first"});
  PreemptionSettings& settings = model.preemption;
  if (const auto by = keys->find("by")) {
    settings.by = static_cast<PreemptionSettings::Basis>(by->choice({"tier", "qos", "nothing"}));
  }
  if (const auto mode = keys->find("mode")) settings.mode = read_preempt_mode(*mode);
  if (const auto time = keys->find("exempt_time")) {
    settings.exempt_time = time->duration(Seconds{0}, std::chrono::days{36500});
  }
  if (const auto first = keys->find("youngest_first")) settings.youngest_first = first->boolean();
  if (settings.by == PreemptionSettings::Basis::qos && !model.qos.empty()) {
    set_preemption_levels(model.qos, section.require("qos"));
  }
}

}  // namespace shunt
