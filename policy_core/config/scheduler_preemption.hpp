#pragma once

#include "policy_core/config/scheduler_model.hpp"
#include "policy_core/support/setting_reader.hpp"

namespace shunt {

/// Reads `preempts` and `preempt_mode` of an entry of `scheduler.qos`.
void read_qos_preemption(const SettingReader& entry, ScheduledQos& qos);

/// Reads `preemption` of the `scheduler` section, after the model's QOS.
void read_preemption_section(const SettingReader& section, SchedulerModel& model);

}  // namespace shunt
