#pragma once

#include "sim_harness/papers/common/experiment.hpp"
#include "sim_harness/papers/threshold_probing/probing_model.hpp"

// The systems of the threshold-probing paper: two classes of 15 nodes. Times are in S, the mean
// service time of the first class.
namespace shunt::reproduce::probing {

inline constexpr const char* kSameTrend =
    "The effect is the paper's, but its size differs. The text rounds what it reads "
    "from a figure that the scan lacks.";

/// Type 1: equal speeds, and these loads.
ProbingSystem unequal_loads(Probing algorithm, double first, double second, double delay);
/// Type 2: load 0.8 everywhere, and the second class at this speed.
ProbingSystem unequal_speeds(Probing algorithm, double speed, double delay);

/// Such as "Forward, loads 0.9 and 0.1".
std::string describe(const ProbingSystem& system);
std::string_view policy_of(Probing algorithm);

/// The mean response when the policy itself routes `jobs` jobs, after a warm-up of a tenth.
double simulated_response(const ProbingSystem& system, std::size_t jobs, std::uint64_t seed);

// The parts of the reproduction.
void check_model(const Effort& effort, Findings& findings);
void vary_probe_limit(Findings& findings);
void vary_thresholds(Findings& findings);
void vary_bias(Findings& findings);
void vary_thresholds_with_unequal_speeds(Findings& findings);
void vary_delay(const Effort& effort, Findings& findings);

}  // namespace shunt::reproduce::probing
