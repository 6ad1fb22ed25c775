#pragma once

#include <functional>
#include <vector>

#include "policy_core/queueing/station.hpp"

namespace shunt {

/// What a job pays at one partition, usually its mean response time, by the arrival rate there.
struct ResponseFunction {
  /// Positive and increasing from rate 0 up to the saturation rate.
  std::function<double(double)> cost;
  double saturation_rate = 0;

  double operator()(double rate) const { return rate < saturation_rate ? cost(rate) : kInfinite; }
  /// The arrival rate at which the cost reaches `level`; 0 if it starts above it.
  double rate_at(double level) const;
  /// The derivative at a positive rate.
  double slope(double rate) const;
};

/// M/M/1, M/M/c, M/G/1 or M/G/c, as the station is.
ResponseFunction queue_response(const Station& station);

struct MeasuredPoint {
  double rate;
  double response;
};

/// Straight lines between ascending points. The last point is the most that can be carried.
ResponseFunction measured_response(std::vector<MeasuredPoint> points);

/// Grows with the probability of a response longer than `deadline`, which is exp(-deadline / cost).
/// On this scale it neither underflows nor levels off.
ResponseFunction tail_cost(const Station& station, double deadline);

/// For a partition of which other jobs already take this fraction.
ResponseFunction with_own_load(ResponseFunction function, double load);

/// For a partition that behaves as if its jobs arrived at 1 / `part` times their rate.
ResponseFunction derated(ResponseFunction function, double part);

/// What one more job adds to the sum of all jobs' costs.
ResponseFunction marginal_cost(ResponseFunction function);

}  // namespace shunt
