#pragma once

#include "plugin/controller.hpp"
#include "plugin/observer/timer.hpp"

namespace shunt::plugin {

/// Tells whether this controller is the one in charge. Slurm loads the plugin into a backup while
/// it stands by, and says nothing when it takes over or hands back.
class Leadership {
 public:
  explicit Leadership(Controller& controller)
      : controller_(controller), stamp_(controller.partitions_stamp()) {}

  /// May call other controllers. `submissions` counts the callbacks so far.
  bool in_charge(std::uint64_t submissions);
  /// Makes the next answer a fresh one, as is needed before the shared state is written.
  void doubt() { recheck_ = {}; }

 private:
  Controller& controller_;
  bool in_charge_ = false;
  std::time_t stamp_;
  std::uint64_t submissions_ = 0;
  Timer recheck_;
};

}  // namespace shunt::plugin
