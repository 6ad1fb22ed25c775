#pragma once

#include <vector>

#include "sim_harness/replay/scenario.hpp"

namespace shunt::tuning {

/// The values worth trying as a cutoff: the log's job sizes, rounded up to ones that an
/// administrator would write. Between two of them a cutoff would change nothing, or little.
class SizeLadder {
 public:
  /// It has at least as many rungs as there are partitions.
  SizeLadder(const sim::Scenario& scenario, SizeMeasure measure);

  std::size_t rungs() const { return sizes_.size(); }
  Seconds size(std::size_t rung) const { return Seconds{sizes_.at(rung)}; }
  /// The highest rung at or below `size`, or else the lowest.
  std::size_t rung_of(Seconds size) const;
  /// The rung that comes nearest to having this fraction of the work at or below it.
  std::size_t rung_at_work(double fraction) const;

 private:
  std::vector<double> sizes_;
  std::vector<double> work_up_to_;
};

}  // namespace shunt::tuning
