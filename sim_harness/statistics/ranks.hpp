#pragma once

#include <algorithm>
#include <span>
#include <vector>

namespace shunt::sim {

/// The nearest-rank percentile, for a fraction in (0, 1]. Reorders `values`, which is not empty.
double percentile(std::span<double> values, double fraction);

/// The largest 1% of the jobs, rounded up, in ascending order of their indices. Among jobs of equal
/// size, the lower index counts as the larger.
template <typename Index, typename SizeOf>
std::vector<Index> largest_percent(std::vector<Index> jobs, SizeOf size_of) {
  const auto cut = jobs.begin() + static_cast<std::ptrdiff_t>((jobs.size() + 99) / 100);
  std::ranges::nth_element(jobs, cut, {}, [&](Index job) { return std::pair(-size_of(job), job); });
  std::sort(jobs.begin(), cut);
  return {jobs.begin(), cut};
}

}  // namespace shunt::sim
