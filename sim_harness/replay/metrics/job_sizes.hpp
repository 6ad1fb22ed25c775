#pragma once

#include <vector>

#include "sim_harness/replay/scenario.hpp"

namespace shunt::sim {

/// What the configured policy means by a job's size, and so by a cutoff.
SizeMeasure size_measure_of(const Config& config);

/// Each job's size in seconds. An estimate is approximate: it takes all earlier jobs as finished.
std::vector<double> job_sizes(const Scenario& scenario, SizeMeasure measure);

}  // namespace shunt::sim
