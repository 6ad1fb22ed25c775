#pragma once

#include <map>
#include <string>
#include <vector>

#include "plugin/controller.hpp"
#include "plugin/observer/timer.hpp"

namespace shunt::plugin {

enum class Topic : std::uint8_t {
  configuration,
  partitions,
  users,
  polling,
  revising,
  loading,
  saving,
  status_file,
  metrics_file,
  history,
  internal,
};

/// What is wrong at present, for the status, and its way into slurmctld's log. A problem that
/// lasts or keeps coming back is logged once in ten minutes.
class Problems {
 public:
  explicit Problems(Controller& controller) : controller_(controller) {}

  void report(Topic topic, const std::string& message);
  /// For what is over once it has happened: it is logged, but not listed.
  void mention(Topic topic, const std::string& message);
  void clear(Topic topic);
  /// The topic's next report is logged, even if it repeats the last.
  void forget(Topic topic) { topics_.erase(topic); }
  void inform(const std::string& message);
  std::vector<std::string> current() const;

 private:
  struct Entry {
    std::string message;
    bool current = false;
    Timer repeat;
    Timer change;
  };

  Controller& controller_;
  std::map<Topic, Entry> topics_;
};

}  // namespace shunt::plugin
