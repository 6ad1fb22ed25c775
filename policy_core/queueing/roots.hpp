#pragma once

#include <functional>

namespace shunt {

/// Where an increasing function crosses zero, to within `tolerance`; the nearer end if it does not.
/// Values may be infinite. Each call of `function` lies between the last negative and the last
/// positive one.
double find_root(const std::function<double(double)>& function, double low, double high,
                 double tolerance);

}  // namespace shunt
