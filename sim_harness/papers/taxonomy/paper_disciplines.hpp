#pragma once

#include "sim_harness/replay/schedulers/discipline.hpp"

namespace shunt::sim {

/// The service disciplines of the taxonomy, beginning with `fcfs`.
std::span<const Discipline> paper_disciplines();

}  // namespace shunt::sim
