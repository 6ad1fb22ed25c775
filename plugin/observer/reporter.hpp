#pragma once

#include <span>

#include "plugin/callbacks/gate.hpp"
#include "plugin/observer/poller.hpp"
#include "plugin/observer/site_writer.hpp"
#include "plugin/observer/state_folder.hpp"

namespace shunt::plugin {

/// Keeps the counts, and writes the status, the metrics and the files for `shunt explain`.
class Reporter {
 public:
  Reporter(const std::string& config_file, const Controller& controller, Gate& gate,
           const Problems& problems);

  /// For what only the session knows.
  Status& status() { return status_; }
  /// Goes on from the counts in the folder's status file, if it has one.
  void resume(const StateFolder& folder);
  /// Adds the waits of the jobs that have started since the last poll.
  void count_waits(std::span<const QueuedJob> jobs, Seconds polled);
  /// Adds the time since the last poll, as if the GPUs had been all along as this one finds them.
  void count_gpu_hours(std::span<const QueuedJob> jobs, const ClusterView& view, Seconds polled,
                       Seconds longest_gap);

  void note_news() { unreported_ = true; }
  bool is_due(std::string_view state) const;
  /// `routing` is null without a configuration.
  void write(std::string_view state, const Routing* routing, const Poller& poller,
             StateFolder& folder);

 private:
  void add_tally();
  void describe_router(const Config& config, const Router& router);

  const Controller& controller_;
  Gate& gate_;
  const Problems& problems_;
  Status status_;
  std::map<std::string, std::uint64_t> first_choices_;
  SiteWriter site_writer_;
  std::optional<Seconds> gpus_counted_until_;
  bool unreported_ = true;
  std::uint64_t reported_submissions_ = 0;
  Timer report_timer_, heartbeat_timer_;
};

}  // namespace shunt::plugin
