#include "sim_harness/statistics/ranks.hpp"

#include <cmath>

namespace shunt::sim {

double percentile(std::span<double> values, double fraction) {
  const double rank = std::ceil(fraction * static_cast<double>(values.size()));
  const auto nth = values.begin() + static_cast<std::ptrdiff_t>(std::max(rank, 1.0)) - 1;
  std::nth_element(values.begin(), nth, values.end());
  return *nth;
}

}  // namespace shunt::sim
