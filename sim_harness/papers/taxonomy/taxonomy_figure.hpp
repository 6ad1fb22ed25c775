#pragma once

#include "sim_harness/papers/taxonomy/taxonomy_algorithms.hpp"

namespace shunt::reproduce::sharing {

/// One of the paper's figures: a measure of several algorithms as one quantity varies.
class Figure {
 public:
  using Algorithms = std::vector<Algorithm>;

  Figure(std::string source, const std::string& title, charts::Axis x, charts::Axis y);

  void add(double x, const Algorithm& algorithm, const Estimate& value);
  Estimate at(double x, const Algorithm& algorithm) const;
  /// The value at one x over that at another.
  Estimate change(const Algorithm& algorithm, double from, double to) const {
    return at(to, algorithm) / at(from, algorithm);
  }

  Claim claim(std::string statement) const { return {source_, std::move(statement)}; }
  /// That the values at `x` rise in this order. Ours is the least sure step between neighbours.
  Claim rises(double x, const Algorithms& order) const;
  std::string render() const { return charts::render(chart_); }

 private:
  std::string source_;
  charts::Chart chart_;
  std::map<std::pair<double, std::string_view>, Estimate> values_;
};

// The parts of the reproduction.
void compare_over_all_jobs(const Effort& effort, Findings& findings);
void compare_worst_sources(const Effort& effort, Findings& findings);
void compare_with_overhead(const Effort& effort, Findings& findings);
void check_formulas(const Effort& effort, Findings& findings);

}  // namespace shunt::reproduce::sharing
