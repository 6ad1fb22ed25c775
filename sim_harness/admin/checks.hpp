#pragma once

#include <optional>
#include <string>
#include <vector>

#include "shunt/config.hpp"
#include "sim_harness/slurm/site.hpp"

// The parts of `shunt check`. Each adds what it finds.
namespace shunt::site {

/// What the checks have found, as lines for the administrator.
struct Readiness {
  std::vector<std::string> facts;
  std::vector<std::string> notes;  ///< Worth knowing, but no fault.
  std::vector<std::string> warnings;
  std::vector<std::string> errors;
};

/// The Slurm on this machine.
struct LocalSlurm {
  std::string conf_file;
  SlurmRecords written;
  std::optional<SlurmRecords> running;  ///< If a controller answers.
  std::optional<Site> site;  ///< From the controller if it answers, or else from slurm.conf.

  /// As in slurm.conf; where that is silent, the controller's default.
  std::string_view setting(std::string_view key) const {
    return written.setting(key).empty() && running ? running->setting(key) : written.setting(key);
  }
};

/// Finds the jobs that the next reconfigure would kill, because slurm.conf has lost one of their
/// partitions.
void check_removals(const Config& config, const LocalSlurm& slurm, Readiness& found);

/// Checks backfill's settings, limits on accruing age, and the site's own scripts.
void check_scheduling(const Config& config, const LocalSlurm& slurm, Readiness& found);

/// Checks that the nudge can work. If `slurm` is null, the weights in the file count.
void check_nudge(const Config& config, const LocalSlurm* slurm, Readiness& found);
/// Finds ignored keys, worse terms, overflows that cannot apply, and jobs that shadow mode would
/// strand. If `slurm` is null, the partitions are taken to be as the file describes them.
void check_routes(const Config& config, const LocalSlurm* slurm, Readiness& found);

}  // namespace shunt::site
