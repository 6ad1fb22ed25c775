#include "sim_harness/statistics/interval.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <numeric>

namespace shunt::sim {

double ratio_of(double value, double reference) {
  return std::max(value, 1.0) / std::max(reference, 1.0);
}

double student_t(std::size_t samples) {
  // In long double, Boost fills tables before main(), which costs time and fails under valgrind.
  using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  using Student = boost::math::students_t_distribution<double, InDouble>;
  return quantile(Student(static_cast<double>(samples - 1)), 0.975);
}

double jackknife_error(std::span<const double> without_each_block) {
  const auto count = static_cast<double>(without_each_block.size());
  const double centre =
      std::accumulate(without_each_block.begin(), without_each_block.end(), 0.0) / count;
  double squares = 0;
  for (const double value : without_each_block) squares += (value - centre) * (value - centre);
  return std::sqrt(squares * (count - 1) / count);
}

Interval ratio_interval(double ratio, double log_error, std::size_t samples) {
  const double factor = std::exp(student_t(samples) * log_error);
  return {ratio, ratio / factor, ratio * factor};
}

}  // namespace shunt::sim
