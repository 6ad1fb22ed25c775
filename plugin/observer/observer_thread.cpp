#include "plugin/observer/observer_thread.hpp"

#include <pthread.h>

#include <csignal>
#include <thread>

namespace shunt::plugin {
namespace {

/// A new thread inherits the mask. It must take none of the signals meant for slurmctld.
class SignalsBlocked {
 public:
  SignalsBlocked() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before_);
  }
  SignalsBlocked(const SignalsBlocked&) = delete;
  SignalsBlocked& operator=(const SignalsBlocked&) = delete;
  ~SignalsBlocked() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_{};
};

}  // namespace

void start_observer(std::shared_ptr<Observer> observer, std::shared_future<void> predecessor) {
  const SignalsBlocked blocked;
  std::thread([observer = std::move(observer), predecessor = std::move(predecessor)] {
    pthread_setname_np(pthread_self(), "shunt");
    if (predecessor.valid()) predecessor.wait();
    while (const auto pause = observer->step()) std::this_thread::sleep_for(*pause);
  }).detach();
}

std::shared_future<void> stop_observer(std::shared_ptr<Observer> observer) {
  std::packaged_task<void()> stop([observer = std::move(observer)]() mutable {
    // Moved out, or the future would keep the observer alive.
    const std::shared_ptr<Observer> last = std::move(observer);
    last->stop();
  });
  std::shared_future<void> stopped = stop.get_future();
  const SignalsBlocked blocked;
  std::thread(std::move(stop)).detach();
  return stopped;
}

}  // namespace shunt::plugin
