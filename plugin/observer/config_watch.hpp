#pragma once

#include <optional>
#include <string>

#include "plugin/observer/timer.hpp"
#include "shunt/config.hpp"
#include "shunt/result.hpp"

namespace shunt::plugin {

/// Notices edits to shunt.yaml and to its inventory. It compares content, so links, renames and
/// coarse file times on network file systems make no difference.
class ConfigWatch {
 public:
  explicit ConfigWatch(std::string path) : path_(std::move(path)) {}

  /// The configuration, or why the plugin cannot use it: at the first call, and once after each
  /// change. A change counts when it has stood for a moment, so a half-written file is not read.
  std::optional<Result<Config>> check(Seconds now);

 private:
  struct Reading {
    std::string text;
    std::string failure;
    std::string inventory;  ///< Its text, or why it cannot be read.
    bool operator==(const Reading&) const = default;
  };

  Reading read() const;

  std::string path_;
  std::string inventory_path_;  ///< As of the last parse; empty if there is none.
  std::optional<Reading> reported_;
  std::optional<Reading> settling_;
  Timer timer_;
};

}  // namespace shunt::plugin
