#pragma once

#include "sim_harness/slurm/accounting.hpp"
#include "sim_harness/slurm/site.hpp"

namespace shunt::site {

struct SchedulerText {
  std::string yaml;  ///< The top-level keys `priority` and `scheduler`.
  /// What a replay will lack, each with the way to supply it if there is one.
  std::vector<std::string> unseen;
};

/// Throws InputError for a value that it cannot read.
SchedulerText scheduler_text(const SlurmRecords& records, const Site& site,
                             const Accounting& accounting);

}  // namespace shunt::site
