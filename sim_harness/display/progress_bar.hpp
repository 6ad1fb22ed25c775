#pragma once

#include <chrono>
#include <mutex>
#include <string_view>

namespace shunt::sim {

/// A line on standard error, if that is a terminal and the work has taken half a second already.
/// Any thread may update it. It is wiped when destroyed.
class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  /// A negative fraction shows the label alone, for work of unknown length.
  void update(std::string_view label, double fraction);

 private:
  std::mutex mutex_;
  std::chrono::steady_clock::time_point next_draw_;
  bool on_terminal_;
  bool drawn_ = false;
};

}  // namespace shunt::sim
