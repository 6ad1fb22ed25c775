#pragma once

#include <string>
#include <vector>

#include "shunt/seconds.hpp"

namespace shunt {

/// The boundary between two size intervals.
struct Cutoff {
  /// Sizes up to and including this one belong below, apart from those in the band.
  Seconds size{};
  /// Real limits pile up on round values. Of the jobs with band_low <= size <= band_high, the
  /// fraction `share_below` belongs below. A configured cutoff has no band.
  Seconds band_low = kUnlimited;
  Seconds band_high = kUnlimited;
  double share_below = 1;

  bool operator==(const Cutoff&) const = default;
};

/// What a policy has worked out ahead of the jobs. Each policy fills in what it uses.
struct Plan {
  std::vector<Cutoff> cutoffs;           ///< Ascending.
  std::vector<double> shares;            ///< Of jobs, per partition.
  std::vector<double> activation_rates;  ///< Jobs per second above which a partition is used.
  std::vector<double> weights;           ///< Any other per-partition figure of the policy.
  bool learned = false;                  ///< False while configured values hold.
  std::string note;                      ///< For the administrator, such as "saturated".
  double load = 0;       ///< The fraction of all capacity that the jobs are expected to need.
  double mean_work = 0;  ///< CPU-seconds per job, at speed 1.

  bool operator==(const Plan&) const = default;
};

}  // namespace shunt
