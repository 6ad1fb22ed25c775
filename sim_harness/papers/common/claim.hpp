#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace shunt::reproduce {

/// A computed value, or the mean of several simulations.
struct Estimate {
  Estimate(double exact = 0) : value(exact) {}
  Estimate(double mean, double half) : value(mean), half_width(half) {}
  /// From the mean of logarithms, which tames a quantity that varies by orders of magnitude.
  static Estimate from_logarithm(const Estimate& logarithm);

  /// The ends of the interval; the value itself if it is exact.
  double low() const;
  double high() const;

  double value;
  std::optional<double> half_width;  ///< Of the 95% confidence interval, where simulated.
  bool logarithmic = false;          ///< `half_width` is that of the value's logarithm.
};

/// With a first-order interval that takes the two as independent. Where they share their workloads,
/// it errs on the wide side.
Estimate operator/(const Estimate& top, const Estimate& bottom);

enum class Agreement : std::uint8_t { agrees, too_noisy, paper_errs, unexplained };

/// One thing that a paper says, and what Shunt finds. Start one with its first two fields:
///
///     Claim{"Table 2", "Qr at ratio 4"}.is_near(2.0, ours, 0.01).noting("...")
///
/// It differs if our whole interval is outside the paper's range. It agrees if our estimate is
/// inside, and the interval is no wider than the range or, against one bound, clear of that bound.
/// Anything else is too noisy to tell.
struct Claim {
  std::string source;  ///< Where in the paper.
  std::string statement;
  std::string paper;  ///< Its value, as text: it may be a bound or a range.
  std::optional<double> paper_value;
  Estimate ours;
  Agreement verdict = Agreement::unexplained;
  /// Our value differs from the paper, and not by an amount that is already known.
  bool regression = true;
  std::string note;

  /// `tolerance` is a fraction of the paper's value.
  Claim is_near(double value, Estimate found, double tolerance) const;
  Claim is_between(double lowest, double highest, Estimate found) const;
  Claim is_at_least(double lowest, Estimate found) const;
  Claim is_at_most(double highest, Estimate found) const;
  Claim is_above(double bound, Estimate found) const;

  bool differs() const {
    return verdict == Agreement::paper_errs || verdict == Agreement::unexplained;
  }
  Claim noting(std::string text) const;
  /// paper_errs() and unexplained() classify a difference from the paper, if there is one. It stays
  /// a regression unless our interval meets the range, which is known from an independent
  /// calculation or from long runs.
  Claim paper_errs(std::string why, double lowest, double highest) const;
  Claim unexplained(std::string what_is_known, double lowest, double highest) const;
  /// For runs that are too short for the effect to appear: then they cannot refute it.
  Claim inconclusive_if(bool too_short, std::string why) const;
};

/// All that is reproduced from one paper.
struct Findings {
  std::vector<Claim> claims;
  std::vector<std::string> figures;  ///< From charts::render() or charts::table().
  /// On the method, errors in the paper, and what is missing from its scan.
  std::vector<std::string> remarks;
};

/// Five digits at most.
std::string format_number(double value);

}  // namespace shunt::reproduce
