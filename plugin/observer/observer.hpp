#pragma once

#include <atomic>
#include <memory>
#include <mutex>

#include "plugin/observer/leadership.hpp"
#include "plugin/observer/session.hpp"

namespace shunt::plugin {

/// Everything that the plugin does outside the callbacks. It has no thread of its own: one thread
/// calls step(), and any thread may call stop().
class Observer {
 public:
  Observer(Environment environment, std::unique_ptr<Controller> controller);

  Gate& gate() { return gate_; }

  /// Does whatever is due. Returns how long to pause, or nothing once stopped.
  std::optional<Seconds> step() noexcept;
  /// Saves the state. It waits for step() to finish its own work, but not for the controller,
  /// which may be waiting for the caller.
  void stop() noexcept;

 private:
  void work();

  Environment environment_;
  /// Held by whoever works on what follows, and let go during each call to the controller.
  std::mutex mutex_;
  bool stopped_ = false;
  std::unique_ptr<Controller> controller_;
  Gate gate_;
  Problems problems_;
  Leadership leadership_;
  std::optional<Session> session_;
};

}  // namespace shunt::plugin
