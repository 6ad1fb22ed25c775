#pragma once

#include <optional>

#include "plugin/controller.hpp"
#include "plugin/observer/state_folder.hpp"
#include "plugin/observer/timer.hpp"

namespace shunt::plugin {

/// Keeps the state folder's copy of cluster and directory up to date, for `shunt explain`.
class SiteWriter {
 public:
  /// Writes what has changed, unless that was done too recently for its cost. A failure is not
  /// reported: the status file, in the same folder, fails with it.
  void update(const StateFolder& folder, const ClusterView& view, const Controller& clock);

 private:
  std::string folder_;
  std::optional<Cluster> cluster_;
  std::shared_ptr<const Directory> directory_;
  Timer timer_;
};

}  // namespace shunt::plugin
