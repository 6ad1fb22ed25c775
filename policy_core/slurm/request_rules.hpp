#pragma once

#include <optional>
#include <string_view>

#include "policy_core/eligibility/directory.hpp"
#include "shunt/job.hpp"

// What Slurm's options mean for a request. The plugin reads them from Slurm's structures and
// `shunt explain` from a command line; both leave the conclusions to these functions.
namespace shunt {

/// The options that are no field of JobRequest or JobNeeds, but bear on one. Times are Unix times.
struct RequestOptions {
  bool reservation = false;
  bool recurring = false;
  bool heterogeneous = false;
  std::string_view clusters;
  std::string_view prefer;
  std::optional<Seconds> begin;
  std::optional<Seconds> deadline;
  bool held_or_dependent = false;
  std::optional<bool> requeue;  ///< Nothing leaves it to JobRequeue.

  bool specialises_cores = false;
  bool batch_features = false;
  bool contiguous = false;
  bool enforces_binding = false;
  bool lists_node_counts = false;
  bool segment = false;
  bool extra = false;
  bool overcommit = false;
  bool arbitrary_distribution = false;
};

/// Completes needs whose plain fields are set. `directory` is null where there are no polls.
void finish_needs(const RequestOptions& options, std::uint32_t cpus, const Directory* directory,
                  Seconds now, JobNeeds& needs);

/// The same for a new submission, whose kind, CPUs and hold it also settles. `request` is left
/// pointing to `needs`.
void finish_request(const RequestOptions& options, const Directory* directory, Seconds now,
                    JobRequest& request, JobNeeds& needs);

}  // namespace shunt
