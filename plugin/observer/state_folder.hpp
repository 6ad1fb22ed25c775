#pragma once

#include <optional>
#include <string>

#include "plugin/observer/job_feed.hpp"
#include "plugin/observer/problems.hpp"
#include "policy_core/status/status.hpp"
#include "shunt/router.hpp"

namespace shunt::plugin {

/// Renames a file that is unusable `because` of something, and returns the new name; empty if the
/// file has gone meanwhile. Throws InputError.
std::string set_aside_as_unusable(const std::string& file, std::string_view because, Seconds now);

/// The files that the plugin writes. Failures to read or write them go to `problems`.
class StateFolder {
 public:
  StateFolder(std::string path, Problems& problems)
      : path_(std::move(path)), problems_(&problems) {}

  const std::string& path() const { return path_; }
  /// Throws InputError.
  void create() const;

  /// Restores the router, if there is a usable state file. An unusable one is set aside.
  std::optional<FeedPosition> load(Router& router, Seconds now);
  /// Refuses as long as an unusable file is in the way.
  bool save(const Router& router, const FeedPosition& position, Seconds now);
  /// Nothing if there is none that can be read.
  std::optional<Status> read_status() const;
  /// An empty `metrics_file` means metrics.prom in this folder.
  void write_status(const Status& status, const std::string& metrics_file);

 private:
  std::string state_path() const { return path_ + "/state.json"; }
  void remove_leftovers() const;
  void set_aside(Seconds now);

  std::string path_;
  Problems* problems_;
  std::string unusable_because_;  ///< Empty unless a file waits to be set aside.
};

}  // namespace shunt::plugin
