#include "policy_core/queueing/future_effect.hpp"

#include <cmath>

namespace shunt {
namespace {

/// F(x) + F(F(x)) + ...: how far the busy periods to come are pushed back in all, when the present
/// one grows by `push`. The unit of time is the mean gap between arrivals.
double knock_on_delay(double push) {
  // A push this long outlasts any gap, so each gap takes exactly 1 off it.
  constexpr double kLongPush = 20;
  double sum = 0;
  if (push > kLongPush) {
    const double gaps = std::floor(push - kLongPush);
    sum = gaps * (push - (gaps + 1) / 2);
    push = kLongPush + std::fmod(push, 1);
  }
  while (push > 1e-9) {
    push += std::expm1(-push);
    sum += push;
  }
  return sum;
}

}  // namespace

FutureWeights future_weights(double load, double relative_size) {
  const double jobs_per_busy_period = 1 / (1 - load);
  const double push = load * relative_size;
  return {1 + (push > 0 ? jobs_per_busy_period * knock_on_delay(push) / push : 0),
          jobs_per_busy_period * relative_size};
}

}  // namespace shunt
