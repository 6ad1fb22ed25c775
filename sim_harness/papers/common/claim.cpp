#include "sim_harness/papers/common/claim.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

namespace shunt::reproduce {

Claim Claim::judged(std::string paper_says, Estimate found, bool holds) const {
  Claim claim = *this;
  claim.paper = std::move(paper_says);
  claim.ours = found;
  claim.agrees = holds;
  claim.regression = !holds;
  return claim;
}

Claim Claim::is_near(double value, Estimate found, double tolerance) const {
  const double allowed = tolerance * std::abs(value) + found.half_width.value_or(0);
  Claim claim = judged(format_number(value), found, std::abs(found.value - value) <= allowed);
  claim.paper_value = value;
  return claim;
}

Claim Claim::is_between(double lowest, double highest, Estimate found) const {
  return judged(format_number(lowest) + " to " + format_number(highest), found,
                found.value >= lowest && found.value <= highest);
}

Claim Claim::is_at_least(double lowest, Estimate found) const {
  return judged(">= " + format_number(lowest), found, found.value >= lowest);
}

Claim Claim::is_at_most(double highest, Estimate found) const {
  return judged("<= " + format_number(highest), found, found.value <= highest);
}

Claim Claim::noting(std::string text) const {
  Claim claim = *this;
  claim.note = std::move(text);
  return claim;
}

Claim Claim::known_to_differ(std::string why, double lowest, double highest) const {
  if (agrees) return *this;
  Claim claim = noting(std::move(why));
  claim.regression = !(ours.value >= lowest && ours.value <= highest);
  return claim;
}

std::string format_number(double value) {
  const bool long_whole = std::abs(value) >= 1e5 && std::abs(value) < 1e7;
  return long_whole ? fmt::format("{:.0f}", value) : fmt::format("{:.5g}", value);
}

}  // namespace shunt::reproduce
