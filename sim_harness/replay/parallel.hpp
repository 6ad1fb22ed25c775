#pragma once

#include <cstddef>
#include <functional>

namespace shunt::sim {

/// The cores that this process may use, which inside a Slurm job are fewer than the node's.
std::size_t usable_cores();

/// Calls `task` with 0 .. count - 1, in that order but on up to `threads` threads; 0 means one per
/// core. Once a task throws, no more are begun, and the exception of the lowest index is rethrown.
void for_each_in_parallel(std::size_t count, std::size_t threads,
                          const std::function<void(std::size_t)>& task);

}  // namespace shunt::sim
