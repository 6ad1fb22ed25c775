// What slurmctld looks up in job_submit_shunt.so. No exception gets past these functions, and none
// of them fails: a failing init() would stop the controller, and a failing callback rejects a job.

#include <slurm/slurm_errno.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>

#include "plugin/callbacks/auto_partition.hpp"
#include "plugin/observer/observer_thread.hpp"
#include "plugin/slurm/slurm_controller.hpp"

namespace shunt::plugin {
namespace {

constexpr std::chrono::seconds kLongestWaitAtExit{3};

/// Slurm never runs init() or fini() at the same time as a callback.
struct Loaded {
  pid_t process = getpid();
  std::shared_ptr<Observer> observer;
  std::shared_future<void> last_stop;
};

/// Never destroyed, because other threads are still running while slurmctld exits.
Loaded* loaded = nullptr;

/// Slurm does not call fini() when it shuts down.
void save_at_exit() noexcept {
  // A forked child has no observer, and perhaps a copy of its mutex that is locked for ever.
  if (loaded->process != getpid()) return;
  try {
    const auto stopped = loaded->observer ? stop_observer(loaded->observer) : loaded->last_stop;
    if (stopped.valid()) stopped.wait_for(kLongestWaitAtExit);
  } catch (...) {
    // The last periodic save stands.
  }
}

void load_plugin() noexcept {
  find_controller_symbols();
  try {
    if (loaded == nullptr) {
      loaded = new Loaded;
      std::atexit(save_at_exit);
    }
    loaded->observer = std::make_shared<Observer>(find_environment(), make_slurm_controller());
    start_observer(loaded->observer, loaded->last_stop);
  } catch (const std::exception& error) {
    slurm_error("shunt: cannot start: %s; jobs are passed through", error.what());
  }
}

void unload_plugin() noexcept {
  try {
    if (loaded != nullptr && loaded->observer) {
      loaded->last_stop = stop_observer(std::move(loaded->observer));
    }
  } catch (const std::exception& error) {
    slurm_error("shunt: cannot stop the observer: %s", error.what());
  }
}

Gate* current_gate() {
  return loaded != nullptr && loaded->observer ? &loaded->observer->gate() : nullptr;
}

/// If the plugin could not start, this is all that it does for a request.
void pass_through(job_desc_msg_t& request) noexcept {
  if (lists_auto(request.partition) && !slurm_has_partition(kAutoPartition).value_or(false)) {
    drop_auto(request.partition);
  }
}

}  // namespace
}  // namespace shunt::plugin

#pragma GCC visibility push(default)
extern "C" {

extern const char plugin_name[] = "Shunt " SHUNT_VERSION ", which picks each job's partition";
extern const char plugin_type[] = "job_submit/shunt";
extern const std::uint32_t plugin_version = SLURM_VERSION_NUMBER;

int init() {
  shunt::plugin::load_plugin();
  return SLURM_SUCCESS;
}

#if SLURM_VERSION_NUMBER >= SLURM_VERSION_NUM(25, 11, 0)
void fini() { shunt::plugin::unload_plugin(); }
#else
int fini() {
  shunt::plugin::unload_plugin();
  return SLURM_SUCCESS;
}
#endif

int job_submit(job_desc_msg_t* job, std::uint32_t /*submitter*/, char** message) {
  if (job == nullptr) return SLURM_SUCCESS;
  if (shunt::plugin::Gate* gate = shunt::plugin::current_gate()) {
    gate->submit(*job, message);
  } else {
    shunt::plugin::pass_through(*job);
  }
  return SLURM_SUCCESS;
}

int job_modify(job_desc_msg_t* update, void* /*record*/, std::uint32_t sender
#if SLURM_VERSION_NUMBER >= SLURM_VERSION_NUM(23, 2, 0)
               ,
               char** /*message*/
#endif
) {
  if (update == nullptr) return SLURM_SUCCESS;
  if (shunt::plugin::Gate* gate = shunt::plugin::current_gate()) {
    if (!gate->modify(*update, sender)) return ESLURM_TRANSITION_STATE_NO_UPDATE;
  } else {
    shunt::plugin::pass_through(*update);
  }
  // Without accounting, Slurm 24.11 fails a change of partition with whatever errno was left at.
  errno = 0;
  return SLURM_SUCCESS;
}

}  // extern "C"
#pragma GCC visibility pop
