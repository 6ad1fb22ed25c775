#include "policy_core/queueing/roots.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <cstdint>

namespace shunt {

double find_root(const std::function<double(double)>& function, double low, double high,
                 double tolerance) {
  const auto finite = [&](double x) {
    constexpr double kHuge = 1e30;
    const double value = function(x);
    return std::isnan(value) ? kHuge : std::clamp(value, -kHuge, kHuge);
  };
  const double at_low = finite(low);
  if (at_low >= 0 || !(low < high)) return low;
  const double at_high = finite(high);
  if (at_high <= 0) return high;
  std::uintmax_t most_calls = 200;
  const auto [below, above] = boost::math::tools::toms748_solve(
      finite, low, high, at_low, at_high, [&](double a, double b) { return b - a <= tolerance; },
      most_calls);
  return (below + above) / 2;
}

}  // namespace shunt
