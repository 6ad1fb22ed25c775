#pragma once

#include <future>
#include <memory>

#include "plugin/observer/observer.hpp"

// Both threads are detached, and share the observer's ownership. Joining could deadlock: Slurm
// unloads plugins while it holds the locks that the observer's current call is waiting for.
namespace shunt::plugin {

/// Steps the observer until it is stopped, once `predecessor`, if valid, is ready.
void start_observer(std::shared_ptr<Observer> observer, std::shared_future<void> predecessor);

/// Returns at once, since the disk may hang. The result is ready when the state has been saved.
std::shared_future<void> stop_observer(std::shared_ptr<Observer> observer);

}  // namespace shunt::plugin
