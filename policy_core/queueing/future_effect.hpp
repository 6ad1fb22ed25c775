#pragma once

// What one more job costs the jobs that come after it in an M/G/1 queue: equation 4 of the
// future-effect paper.
namespace shunt {

/// The extra job costs all jobs together, itself included, its service time x `service` plus the
/// backlog that it finds x `backlog`. The paper calls them a1 and a2.
struct FutureWeights {
  double service = 1;
  double backlog = 1;
};

/// For a job of `relative_size` times the mean, at a load below 1.
FutureWeights future_weights(double load, double relative_size);

}  // namespace shunt
