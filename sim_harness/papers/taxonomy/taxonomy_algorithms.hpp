#pragma once

#include <string_view>

#include "policy_core/queueing/distribution.hpp"
#include "sim_harness/papers/common/experiment.hpp"
#include "sim_harness/replay/schedulers/run.hpp"

// The algorithms of the load-sharing taxonomy on the paper's systems. Times are in mean services.
namespace shunt::reproduce::sharing {

/// A policy and a scheduler, by their names in `shunt replay`.
struct Algorithm {
  std::string_view name;
  std::string_view policy;
  std::string_view scheduler = "fcfs";
  /// False if it ignores where jobs come from, so that all sources fare alike at any loads.
  bool sees_sources = true;
  /// If not 0, the first source has this many servers and the second the rest.
  std::size_t first_group = 0;
};

inline constexpr Algorithm kSourcePartition{"source partition", "by-source"};
inline constexpr Algorithm kServerPartition{"server partition 1 + 2", "by-source", "fcfs", true, 1};
inline constexpr Algorithm kRepartitioned{"server partition 2 + 1", "by-source", "fcfs", true, 2};
inline constexpr Algorithm kRandomSplitting{"random splitting", "random", "fcfs", false};
inline constexpr Algorithm kRandomService{"random service", "all-partitions", "random-service"};
inline constexpr Algorithm kCyclicSplitting{"cyclic splitting", "all-partitions",
                                            "cyclic-splitting"};
inline constexpr Algorithm kLimited{"limited cyclic service", "all-partitions", "cyclic-limited"};
inline constexpr Algorithm kGated{"gated cyclic service", "all-partitions", "cyclic-gated"};
inline constexpr Algorithm kExhaustive{"exhaustive cyclic service", "all-partitions",
                                       "cyclic-exhaustive"};
inline constexpr Algorithm kIdleFirst{"idle first", "idle-first", "fcfs", false};
inline constexpr Algorithm kShortestQueue{"shortest queue", "shortest-queue", "fcfs", false};
inline constexpr Algorithm kLongestQueue{"longest queue", "all-partitions", "longest-queue"};
inline constexpr Algorithm kFcfs{"FCFS", "all-partitions", "fcfs", false};
inline constexpr Algorithm kShortestJob{"shortest job", "all-partitions", "shortest-job", false};

/// The paper does not say how variable its hyperexponential service is.
inline constexpr Hyperexponential kVariableService{1, 2};

struct System {
  double load = 0.8;
  std::vector<double> source_shares{0.5, 0.5};
  std::size_t servers = 3;
  Distribution service = Exponential{1};
  std::size_t batch = 1;  ///< Jobs that arrive together.
};

/// One run. For one seed, arrivals and run times are the same under any algorithm and shares.
struct Trial {
  Trial(const Algorithm& algorithm, const System& system, std::size_t jobs, std::uint64_t seed);

  /// The mean response of all jobs, and then of each source's, after a warm-up of a twentieth.
  /// A source without jobs has 0. A job ends when it has run, or when `ends` says.
  std::vector<double> responses(const sim::ReplayResult& result,
                                std::span<const double> ends = {}) const;
  sim::ReplayResult replay() const;

  Config config;
  sim::Scenario scenario;
  sim::ReplayOptions options;
};

/// Trial::responses() over independent runs, each divided by that run's mean response under FCFS.
/// Pairing the two takes out most of the noise.
class Comparison {
 public:
  /// `length` scales the usual number of jobs.
  Comparison(const Effort& effort, System system, double length = 1);

  std::vector<Estimate> relative(const Algorithm& algorithm,
                                 const std::vector<double>& shares) const;
  Estimate overall(const Algorithm& algorithm) const;
  Estimate worst_source(const Algorithm& algorithm, const std::vector<double>& shares) const;
  /// The mean response under FCFS, over that of the worst source under the worst loads found.
  Estimate q_factor(const Algorithm& algorithm) const;

 private:
  const Effort& effort_;
  System system_;
  std::size_t jobs_;
  std::map<std::uint64_t, double> fcfs_by_seed_;
};

}  // namespace shunt::reproduce::sharing
