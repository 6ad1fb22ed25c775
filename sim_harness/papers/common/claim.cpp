#include "sim_harness/papers/common/claim.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

namespace shunt::reproduce {
namespace {

Agreement verdict_on(const Estimate& found, double lowest, double highest) {
  // Written so that a value that is not a number differs.
  if (!(found.high() >= lowest && found.low() <= highest)) return Agreement::unexplained;
  if (found.low() >= lowest && found.high() <= highest) return Agreement::agrees;
  const double range = highest - lowest;
  const bool precise = std::isfinite(range) && found.high() - found.low() <= range;
  const bool inside = found.value >= lowest && found.value <= highest;
  return precise && inside ? Agreement::agrees : Agreement::too_noisy;
}

Claim judged(Claim claim, std::string paper_says, Estimate found, double lowest, double highest) {
  claim.paper = std::move(paper_says);
  claim.ours = found;
  claim.verdict = verdict_on(found, lowest, highest);
  claim.regression = claim.differs();
  return claim;
}

}  // namespace

Estimate Estimate::from_logarithm(const Estimate& logarithm) {
  Estimate estimate = logarithm;
  estimate.value = std::exp(logarithm.value);
  estimate.logarithmic = true;
  return estimate;
}

double Estimate::low() const {
  const double half = half_width.value_or(0);
  return logarithmic ? value * std::exp(-half) : value - half;
}

double Estimate::high() const {
  const double half = half_width.value_or(0);
  return logarithmic ? value * std::exp(half) : value + half;
}

Estimate operator/(const Estimate& top, const Estimate& bottom) {
  const auto relative_noise = [](const Estimate& estimate) {
    return estimate.half_width.value_or(0) / (estimate.logarithmic ? 1 : estimate.value);
  };
  Estimate ratio{top.value / bottom.value, std::hypot(relative_noise(top), relative_noise(bottom))};
  ratio.logarithmic = top.logarithmic || bottom.logarithmic;
  if (!ratio.logarithmic) ratio.half_width = ratio.value * ratio.half_width.value_or(0);
  return ratio;
}

Claim Claim::is_near(double value, Estimate found, double tolerance) const {
  const double allowed = tolerance * std::abs(value);
  Claim claim = judged(*this, format_number(value), found, value - allowed, value + allowed);
  claim.paper_value = value;
  return claim;
}

Claim Claim::is_between(double lowest, double highest, Estimate found) const {
  return judged(*this, format_number(lowest) + " to " + format_number(highest), found, lowest,
                highest);
}

Claim Claim::is_at_least(double lowest, Estimate found) const {
  return judged(*this, ">= " + format_number(lowest), found, lowest, HUGE_VAL);
}

Claim Claim::is_at_most(double highest, Estimate found) const {
  return judged(*this, "<= " + format_number(highest), found, -HUGE_VAL, highest);
}

Claim Claim::is_above(double bound, Estimate found) const {
  return judged(*this, "> " + format_number(bound), found, std::nextafter(bound, HUGE_VAL),
                HUGE_VAL);
}

Claim Claim::noting(std::string text) const {
  Claim claim = *this;
  claim.note = std::move(text);
  return claim;
}

Claim Claim::paper_errs(std::string why, double lowest, double highest) const {
  Claim claim = unexplained(std::move(why), lowest, highest);
  if (differs() && !claim.regression) claim.verdict = Agreement::paper_errs;
  return claim;
}

Claim Claim::unexplained(std::string what_is_known, double lowest, double highest) const {
  if (!differs() || !(ours.high() >= lowest && ours.low() <= highest)) return *this;
  Claim claim = noting(std::move(what_is_known));
  claim.regression = false;
  return claim;
}

Claim Claim::inconclusive_if(bool too_short, std::string why) const {
  if (!too_short || verdict == Agreement::agrees) return *this;
  Claim claim = noting(std::move(why));
  claim.verdict = Agreement::too_noisy;
  claim.regression = false;
  return claim;
}

std::string format_number(double value) {
  const bool long_whole = std::abs(value) >= 1e5 && std::abs(value) < 1e7;
  return long_whole ? fmt::format("{:.0f}", value) : fmt::format("{:.5g}", value);
}

}  // namespace shunt::reproduce
