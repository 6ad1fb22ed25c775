#pragma once

#include <set>

#include "sim_harness/slurm/accounting.hpp"

namespace shunt::site {

/// The lists of the `scheduler` section that come from the accounting database.
struct AccountingText {
  std::string yaml;
  double highest_qos_priority = 0;
  double highest_association_priority = 0;
  std::set<std::string> ignored_limits;  ///< Those that a replay does not model.
};

/// Throws InputError.
AccountingText accounting_text(const Accounting& accounting, std::string_view cluster,
                               bool with_limits);

/// The lists `reservations` and `downtime`. Adds to `left_out` what cannot be placed.
std::string closures_text(const SlurmRecords& records, const Accounting& accounting,
                          std::set<std::string>& left_out);

}  // namespace shunt::site
