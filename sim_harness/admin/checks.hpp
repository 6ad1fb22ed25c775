#pragma once

#include <optional>
#include <string>
#include <vector>

#include "shunt/config.hpp"
#include "sim_harness/slurm/site.hpp"

// The parts of `shunt check`. Each adds what it finds.
namespace shunt::site {

/// As lines for the administrator.
struct Readiness {
  std::vector<std::string> facts;
  std::vector<std::string> notes;  ///< True of many a site, and no fault.
  std::vector<std::string> warnings;
  std::vector<std::string> errors;
};

/// The Slurm on this machine.
struct LocalSlurm {
  std::string conf_file;
  SlurmRecords written;
  std::optional<SlurmRecords> running;  ///< If a controller answers.
  std::optional<Site> site;             ///< As it runs, or else as it is written.

  /// As in slurm.conf; where that is silent, the controller's default.
  std::string_view setting(std::string_view key) const {
    return written.setting(key).empty() && running ? running->setting(key) : written.setting(key);
  }
};

/// Jobs that the next reconfigure would kill, because slurm.conf has lost one of their partitions.
void check_removals(const Config& config, const LocalSlurm& slurm, Readiness& found);

/// Backfill, accrual, and a Lua script beside Shunt.
void check_scheduling(const Config& config, const LocalSlurm& slurm, Readiness& found);

/// `slurm` may be null in these two. The file is then taken at its word.
void check_nudge(const Config& config, const LocalSlurm* slurm, Readiness& found);
/// Ignored keys, worse terms, overflows that cannot apply, and jobs that shadow mode would strand.
void check_routes(const Config& config, const LocalSlurm* slurm, Readiness& found);

}  // namespace shunt::site
