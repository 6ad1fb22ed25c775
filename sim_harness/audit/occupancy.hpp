#pragma once

#include <vector>

namespace shunt::audit {

/// So many jobs that wait, or GPUs that are held, from one instant to another.
struct Stay {
  double from = 0;
  double until = 0;
  double amount = 1;
};

/// The sum of many stays over time, such as the length of the queue.
class Occupancy {
 public:
  explicit Occupancy(const std::vector<Stay>& stays);

  /// Amount x seconds. For the length of the queue, that is the waiting that accrued.
  double between(double from, double until) const { return area_to(until) - area_to(from); }
  double peak() const;
  /// The times at which the sum is above zero, in order.
  std::vector<Stay> occupied_times() const;

 private:
  struct Step {
    double time;
    double level;  ///< From `time` until the next step.
    double area;   ///< Up to `time`.
  };

  double area_to(double time) const;

  std::vector<Step> steps_;
};

}  // namespace shunt::audit
