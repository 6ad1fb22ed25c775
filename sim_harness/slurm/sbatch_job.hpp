#pragma once

#include "shunt/job.hpp"
#include "sim_harness/slurm/sbatch_options.hpp"

namespace shunt::site {

/// What the plugin would make of a submission.
struct SbatchJob {
  JobRequest request;  ///< Without what it would point to, and without the partitions.
  JobNeeds needs;
  std::vector<std::string> partitions;  ///< As named, `auto` included.
  std::string comment;
  std::string name;
  bool wants_licenses = false;
  bool has_extra = false;
};

/// Derives tasks and nodes as sbatch does. `now` is Unix time. Throws InputError, without a file.
SbatchJob to_sbatch_job(const SbatchOptions& options, Seconds now);

}  // namespace shunt::site
