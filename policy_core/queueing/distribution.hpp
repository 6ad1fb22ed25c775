#pragma once

#include <optional>
#include <string_view>
#include <variant>

#include "policy_core/support/random.hpp"

// Distributions of run time, in seconds at speed 1.
namespace shunt {

struct Constant {
  double value;
};

struct Exponential {
  double mean;
};

/// Two exponential branches that contribute equally to the mean.
struct Hyperexponential {
  double mean;
  double variation;  ///< The coefficient of variation, at least 1.

  double first_probability() const;
};

struct BoundedPareto {
  double smallest;  ///< The papers call it k.
  double largest;   ///< The papers call it p.
  double alpha;
};

using Distribution = std::variant<Constant, Exponential, Hyperexponential, BoundedPareto>;

inline constexpr std::string_view kDistributionForms =
    "const:X, exp:MEAN, h2:MEAN,CV (CV >= 1) or bpareto:K,P,ALPHA (K < P)";

/// Reads one of kDistributionForms.
std::optional<Distribution> parse_distribution(std::string_view text);

double mean_of(const Distribution& distribution);
double sample(const Distribution& distribution, Random& random);

}  // namespace shunt
