#pragma once

#include <optional>
#include <string>

#include "plugin/observer/problems.hpp"
#include "plugin/observer/timer.hpp"
#include "policy_core/status/history.hpp"

namespace shunt::plugin {

/// Keeps history.json, the record of which settings were in force when. It claims only times at
/// which it was told that the plugin was routing, so after a crash the record ends at the last
/// write.
class HistoryWriter {
 public:
  explicit HistoryWriter(Problems& problems) : problems_(problems) {}

  /// The settings that hold from now on.
  void adopt(const Config& config, Seconds now);
  /// To be called often while the plugin routes.
  void note_routing(Seconds now);

  bool is_due(Seconds now) const { return !unwritten_.empty() && timer_.due(now); }
  /// Only the controller in charge may call this. The file is read again each time, since the other
  /// controller may have added to it. After a failure, the next call writes what this one could
  /// not.
  void write(const std::string& folder, Seconds now);

 private:
  History read_or_set_aside(const std::string& file, Seconds now);

  Problems& problems_;
  std::optional<RecordedSettings> settings_;
  History unwritten_;
  std::optional<Seconds> noted_;  ///< The end of what has been noted, written or not.
  Timer timer_;
};

}  // namespace shunt::plugin
