#pragma once

#include "policy_core/slurm/request_rules.hpp"
#include "sim_harness/submission/sbatch_options.hpp"

namespace shunt::site {

/// A submission as Slurm would hand it to the plugin.
struct SbatchJob {
  JobRequest request;  ///< finish() sets its pointers and views. The caller sets its partitions.
  JobNeeds needs;
  std::vector<std::string> partitions;  ///< As named, `auto` included.
  std::string comment;
  std::string name;
  bool wants_licenses = false;
  RequestOptions options;  ///< finish() adds `clusters` and `prefer`, which are kept below.
  std::string clusters;
  std::string prefer;

  /// Completes `request` and `needs` as the plugin does. `request` then points into this object.
  void finish(const Directory* directory, Seconds now);
};

/// Derives tasks and nodes as sbatch does. `now` is Unix time. Throws InputError, without a file.
SbatchJob to_sbatch_job(const SbatchOptions& options, Seconds now);

}  // namespace shunt::site
