#pragma once

#include "shunt/job.hpp"
#include "sim_harness/slurm/sbatch_options.hpp"

namespace shunt::site {

/// What the plugin would make of a submission.
struct SbatchJob {
  JobRequest request;  ///< Without its user and needs.
  JobNeeds needs;
  bool names_partition = false;
  bool names_reservation = false;
  bool heterogeneous = false;
  bool wants_licenses = false;
  bool has_extra = false;
};

/// Derives tasks and nodes as sbatch does. `now` is Unix time. Throws InputError, without a file.
SbatchJob to_sbatch_job(const SbatchOptions& options, Seconds now);

}  // namespace shunt::site
