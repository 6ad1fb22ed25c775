#pragma once

#include <optional>
#include <string>
#include <vector>

namespace shunt::reproduce {

/// A computed value, or the mean of several simulations.
struct Estimate {
  Estimate(double exact = 0) : value(exact) {}
  Estimate(double mean, double half) : value(mean), half_width(half) {}

  double value;
  std::optional<double> half_width;  ///< Of the 95% confidence interval, where simulated.
};

/// One thing that a paper says, and what Shunt finds. Start one with its first two fields:
///
///     Claim{"Table 2", "Qr at ratio 4"}.is_near(2.0, ours, 0.01).noting("...")
struct Claim {
  std::string source;  ///< Where in the paper.
  std::string statement;
  std::string paper;  ///< Its value, as text: it may be a bound or a range.
  std::optional<double> paper_value;
  Estimate ours;
  bool agrees = false;
  /// It differs, and not in a way that is known and explained.
  bool regression = true;
  std::string note;

  /// Agrees if our interval comes within `tolerance`, a fraction, of the paper's value.
  Claim is_near(double value, Estimate found, double tolerance) const;
  /// These three judge the estimate itself, so that a wide interval cannot pass them.
  Claim is_between(double lowest, double highest, Estimate found) const;
  Claim is_at_least(double lowest, Estimate found) const;
  Claim is_at_most(double highest, Estimate found) const;
  /// For a claim that fits none of those.
  Claim judged(std::string paper_says, Estimate found, bool holds) const;

  Claim noting(std::string text) const;
  /// Explains a difference, if there is one. It stays a regression unless our estimate lies in this
  /// range, known from an independent calculation or from long runs.
  Claim known_to_differ(std::string why, double lowest, double highest) const;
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
