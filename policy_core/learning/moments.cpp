#include "policy_core/learning/moments.hpp"

#include <algorithm>
#include <boost/accumulators/framework/accumulator_set.hpp>
#include <boost/accumulators/statistics/stats.hpp>
#include <boost/accumulators/statistics/weighted_variance.hpp>
#include <cmath>

namespace shunt {

namespace accumulators = boost::accumulators;

struct Moments::Accumulator {
  accumulators::accumulator_set<
      double, accumulators::stats<accumulators::tag::lazy_weighted_variance>, double>
      set;
};

Moments::Moments() : accumulator_(std::make_unique<Accumulator>()) {}
Moments::Moments(Moments&&) noexcept = default;
Moments& Moments::operator=(Moments&&) noexcept = default;
Moments::~Moments() = default;

void Moments::add(double value, double weight) {
  accumulator_->set(value, accumulators::weight = weight);
}

void Moments::scale(double factor) {
  Summary scaled = summary();
  scaled.weight *= factor;
  assign(scaled);
}

Moments::Summary Moments::summary() const {
  const auto& set = accumulator_->set;
  const double weight = accumulators::sum_of_weights(set);
  if (weight <= 0) return {};
  return {weight, accumulators::weighted_mean(set),
          std::max(0.0, accumulators::lazy_weighted_variance(set))};
}

void Moments::assign(const Summary& summary) {
  // An accumulator cannot be set, but two samples reproduce any mean and variance.
  *accumulator_ = {};
  add(summary.mean - std::sqrt(summary.variance), summary.weight / 2);
  add(summary.mean + std::sqrt(summary.variance), summary.weight / 2);
}

}  // namespace shunt
