#pragma once

#include <memory>

#include "plugin/observer/session.hpp"

// In every Slurm, but not in its public headers.
extern "C" {
void slurm_info(const char* format, ...) __attribute__((format(printf, 1, 2)));
int slurm_error(const char* format, ...) __attribute__((format(printf, 1, 2)));
}

namespace shunt::plugin {

/// Comes before all that follows.
void find_controller_symbols() noexcept;

/// As Controller::has_partition().
std::optional<bool> slurm_has_partition(const char* name) noexcept;

// These two read the controller's configuration, which is safe only while Slurm is calling init().

/// The slurmctld that has loaded the plugin.
std::unique_ptr<Controller> make_slurm_controller();

Environment find_environment();

}  // namespace shunt::plugin
