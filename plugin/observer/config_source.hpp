#pragma once

#include <map>

#include "plugin/observer/config_watch.hpp"
#include "plugin/observer/problems.hpp"

namespace shunt::plugin {

/// The configuration as the Router needs it: shunt.yaml, with its users' names turned into ids.
class ConfigSource {
 public:
  ConfigSource(std::string path, Controller& controller, Problems& problems)
      : controller_(controller), problems_(problems), watch_(std::move(path)) {}

  /// A new configuration, after an edit or when a name has come to mean another user. Throws
  /// InputError, once, for an edit that cannot be used.
  std::optional<Config> check();

 private:
  /// Looks up every name afresh.
  Config resolve(Config config);

  Controller& controller_;
  Problems& problems_;
  ConfigWatch watch_;
  std::optional<Config> written_;
  std::map<std::string, UserId> ids_;
  Timer lookup_timer_;
};

}  // namespace shunt::plugin
