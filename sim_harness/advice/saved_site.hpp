#pragma once

#include <memory>

#include "sim_harness/admin/survey.hpp"
#include "sim_harness/slurm/job_history.hpp"

namespace shunt::advice {

/// All that advice needs to know of a cluster, as Slurm's programs printed it.
struct SavedSite {
  std::string source;
  std::vector<site::SlurmText> texts;
  std::vector<std::string> job_files;
  std::optional<double> since;  ///< The Unix time from which the jobs are complete.
  /// Sentences on what was hidden or missing, and how that affects the advice.
  std::vector<std::string> gaps;
  std::unique_ptr<site::JobHistory> history;  ///< Keeps temporary job files.
};

/// Asks this cluster about the last `period`. Keeps a copy in `folder`, unless that is empty.
/// Throws InputError if not even the configuration can be read, or the folder is in use.
SavedSite ask_this_cluster(Seconds period, const std::string& folder);

/// Reads a folder as ask_this_cluster() leaves it: job logs whose names start with "jobs", and the
/// slurm.conf and the other files that end in .txt. It sets TZ to the cluster's time zone, in which
/// Slurm gave the times of reservations and outages, so call it before any thread starts. Throws
/// InputError.
SavedSite read_saved_site(const std::string& folder);

}  // namespace shunt::advice
