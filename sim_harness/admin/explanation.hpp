#pragma once

#include <optional>
#include <string>
#include <vector>

#include "shunt/plugin_settings.hpp"
#include "sim_harness/submission/sbatch_job.hpp"

namespace shunt::site {

struct PartitionVerdict {
  std::string name;
  std::optional<std::string> objection;  ///< Nothing if it is eligible.
};

/// What the plugin would do with a job.
struct Explanation {
  std::string outcome;  ///< routed, shadowed, or the status file's reason for passing it through.
  std::vector<std::string> partitions;  ///< Best first.
  std::string policy;
  std::string reason;
  Seconds size{};
  std::optional<Seconds> new_time_limit;
  std::vector<PartitionVerdict> not_chosen;
  bool live = false;               ///< Whether it rests on what a plugin has read from Slurm.
  std::vector<std::string> notes;  ///< What had to be assumed.
  Mode mode = Mode::enforce;       ///< In a trial, that of the current period.
  bool shadow = false;             ///< Nothing would be applied.
  std::string qos;                 ///< The QOS that the job would be given.
  std::int32_t nudge = 0;
  /// The partitions that would be added later, at a moment when the job could start there and not
  /// in its own.
  std::vector<std::string> on_offer;
  /// The GPU type that would be taken out of its request, so that a stand-in can serve it.
  std::string dropped_gpu_type;
};

/// `config_file` is empty for the local plugin's, and `user`, a name or an id, for the caller.
/// Reads files only. Throws InputError.
Explanation explain(SbatchJob job, const std::string& config_file, const std::string& user,
                    Seconds now);

}  // namespace shunt::site
