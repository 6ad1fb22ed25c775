#pragma once

#include <map>

#include "policy_core/policies/policy.hpp"
#include "sim_harness/tuning/size_ladder.hpp"

namespace shunt::tuning {

/// Proposes parameters for any policy, from what its PolicyInfo says about them.
class SearchSpace {
 public:
  /// The scenario and the configuration must outlive this object.
  SearchSpace(const sim::Scenario& scenario, const Config& config);

  static bool has_parameters(const PolicyInfo& policy);

  /// Whether a file with this choice would load.
  bool accepts(const PolicyChoice& choice) const;

  /// The policy's configured parameters, or else its defaults. Parameters that have no default get
  /// neutral values, such as cutoffs that balance the work. A policy that can borrow does, unless
  /// the file says otherwise.
  PolicyChoice starting_point(const PolicyInfo& policy);

  /// Draws some of the parameters anew. The result may not be accepted.
  PolicyChoice scatter(PolicyChoice choice, Random& random);

  /// Moves some of the parameters, by about `step` of their range. The result may not be accepted.
  PolicyChoice nudge(PolicyChoice choice, double step, Random& random);

 private:
  /// A `spread` of 0 gives the neutral value and 1 the whole range.
  Setting draw(const PolicyChoice& choice, const ParameterInfo& parameter, double spread,
               Random& random);
  Setting move(const PolicyChoice& choice, const ParameterInfo& parameter, double step,
               Random& random);
  std::vector<double> draw_shares(double spread, Random& random) const;
  const SizeLadder& ladder(const PolicyChoice& choice);

  const sim::Scenario& scenario_;
  const Config& config_;
  std::map<SizeMeasure, SizeLadder> ladders_;
};

}  // namespace shunt::tuning
