#pragma once

#include <map>
#include <memory>

#include "plugin/callbacks/gate.hpp"
#include "plugin/observer/config_watch.hpp"
#include "plugin/observer/mover.hpp"
#include "plugin/observer/poll_pace.hpp"
#include "plugin/observer/site_writer.hpp"
#include "plugin/observer/state_folder.hpp"

namespace shunt::plugin {

struct Locations {
  std::string config_file;
  std::string default_state_dir;
};

/// The observer's work for as long as its controller is in charge: it follows the configuration,
/// polls, moves jobs, saves and reports, and publishes to the gate what callbacks should use.
class Session {
 public:
  Session(const Locations& locations, Controller& controller, Gate& gate, Problems& problems);

  /// Does whatever is due, apart from saving.
  void step();
  bool save_is_due() const;
  void save();
  /// Saves, and reports that the plugin has stopped. Makes no call to the controller.
  void close();
  /// Whether jobs are being passed through only because the controller has not answered yet.
  bool is_starting() const;

 private:
  void follow_configuration();
  void adopt(Config config);
  void resolve_home_users(PolicyChoice& policy);
  void resolve_exempt_users();
  void watch_cluster();
  void read_cluster();
  void poll();
  void move_jobs(std::span<const QueuedJob> jobs, Seconds polled);
  void learn_from_callbacks();
  void publish();
  void report_if_due();
  void report(std::string_view state);

  const Locations& locations_;
  Controller& controller_;
  Gate& gate_;
  Problems& problems_;

  ConfigWatch config_watch_;
  StateFolder folder_;
  std::shared_ptr<const Config> config_;  ///< Null, like the router, until there is a good one.
  std::shared_ptr<Router> router_;
  std::optional<ClusterReading> cluster_;
  std::time_t partitions_stamp_ = 0;
  bool partitions_settled_ = true;
  std::vector<UserId> exempt_users_;
  std::map<std::string, std::shared_ptr<Counter>> first_choices_;
  JobFeed feed_;
  Mover mover_;
  SiteWriter site_writer_;
  PollPace pace_;

  Status status_;
  bool unsaved_ = false;
  bool unreported_ = true;
  std::uint64_t reported_submissions_ = 0;
  Timer poll_timer_, cluster_timer_, users_timer_, save_timer_, report_timer_, heartbeat_timer_;
};

}  // namespace shunt::plugin
