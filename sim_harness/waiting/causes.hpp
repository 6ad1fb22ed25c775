#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "shunt/config.hpp"
#include "sim_harness/logs/trace.hpp"

// Why a cluster's jobs waited, from its log alone. docs/advise.md defines the causes.
namespace shunt::waiting {

enum class Cause : std::uint8_t { limit, room_at_home, room_elsewhere, full };

inline constexpr std::array kCauses{Cause::limit, Cause::room_at_home, Cause::room_elsewhere,
                                    Cause::full};

/// Time spent waiting, summed over jobs, by its cause.
struct Split {
  std::array<double, kCauses.size()> seconds{};

  double& operator[](Cause cause) { return seconds.at(static_cast<std::size_t>(cause)); }
  double operator[](Cause cause) const { return seconds.at(static_cast<std::size_t>(cause)); }
  double total() const { return seconds[0] + seconds[1] + seconds[2] + seconds[3]; }
  double share(Cause cause) const { return total() > 0 ? (*this)[cause] / total() : 0; }
};

/// The waiting of some jobs, such as those of a partition or a user.
struct Group {
  std::string name;
  std::size_t started = 0;
  double started_waits = 0;  ///< The sum of the waits of those that started.
  Split split;               ///< Of all jobs, including those that never started.

  double mean_wait() const {
    return started > 0 ? started_waits / static_cast<double>(started) : 0;
  }
};

struct BindingLimit {
  std::string name;
  bool from_the_log = false;  ///< Inferred from the log, and not configured.
  bool per_user = false;
  double seconds = 0;
  std::size_t users = 0;
};

/// Jobs of one partition that waited while another had room for them.
struct IdlePair {
  std::string from;
  std::string to;
  bool gpu_jobs = false;
  bool hidden_gpus = false;  ///< The log does not say how many GPUs they used.
  /// Its part of Cause::room_elsewhere. Where several partitions had room, only one is counted.
  double seconds = 0;
  /// The waiting during which `to` had room, whether or not other partitions had too.
  double seconds_with_room = 0;
};

struct Unstarted {
  std::size_t jobs = 0;
  double seconds = 0;
};

struct Waiting {
  double period = 0;  ///< From the first submission that counts to the last.
  Group all;
  Group gpu_jobs;
  /// These four lists are sorted with the most waiting first.
  std::vector<Group> partitions;
  std::vector<Group> users;
  std::vector<BindingLimit> limits;
  std::vector<IdlePair> pairs;
  Unstarted cancelled;
  Unstarted still_waiting;
  /// GPUs in service that stood idle while a GPU job waited. Nothing if the log shows no GPUs.
  std::optional<double> idle_gpu_seconds;
  bool by_node = false;
  /// Whether the log says which partition each job was in. If not, `partitions` is empty and no
  /// waiting counts as Cause::room_elsewhere.
  bool knows_homes = true;
  std::vector<std::string> notes;

  double share(double seconds) const {
    return all.split.total() > 0 ? seconds / all.split.total() : 0;
  }
};

/// Only waiting from `since` on counts, on the log's clock: a log that was fetched from then on
/// lacks the jobs that had ended before.
Waiting explain_waiting(sim::Trace trace, const Config& config, double since = -HUGE_VAL);

}  // namespace shunt::waiting
