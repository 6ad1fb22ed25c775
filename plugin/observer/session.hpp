#pragma once

#include <memory>

#include "plugin/callbacks/gate.hpp"
#include "plugin/observer/config_source.hpp"
#include "plugin/observer/history_writer.hpp"
#include "plugin/observer/idle_watch.hpp"
#include "plugin/observer/poller.hpp"
#include "plugin/observer/reporter.hpp"
#include "plugin/observer/waiting_jobs.hpp"

namespace shunt::plugin {

/// What the plugin takes from slurm.conf and from slurmctld's environment.
struct Environment {
  std::string config_file;
  std::string default_state_dir;
  bool polls_back_off = true;
};

/// Hosts the Router for as long as its controller is in charge: it gives each part its turn, and
/// publishes to the gate what callbacks should use.
class Session {
 public:
  Session(const Environment& environment, Controller& controller, Gate& gate, Problems& problems);

  /// Does whatever is due, apart from saving.
  void step();
  bool save_is_due() const;
  void save();
  /// Saves, and reports that the plugin has stopped. Makes no call to the controller.
  void close();
  /// Whether jobs are being passed through only because the controller has not answered yet.
  bool is_starting() const;

 private:
  void save_state();
  void follow_configuration();
  void adopt(Config config);
  void watch_cluster();
  void read_cluster();
  void poll();
  void look();
  /// Shows the jobs to the Router.
  void show(JobReading& reading);
  void learn_from_callbacks();
  void publish();
  void report(std::string_view state);

  const Environment& environment_;
  Controller& controller_;
  Gate& gate_;
  Problems& problems_;
  Seconds started_;

  ConfigSource config_source_;
  StateFolder folder_;
  Poller poller_;
  JobFeed feed_;
  Reporter reporter_;
  WaitingJobs waiting_;
  HistoryWriter history_{problems_};

  Routing routing_;       ///< Empty until there is a good configuration.
  IdleWatch idle_watch_;  ///< Since the last reading of all jobs.
  bool unsaved_ = false;
  bool has_caught_up_ = false;
  Timer save_timer_, replan_timer_;
};

}  // namespace shunt::plugin
