#include "sim_harness/audit/trial_dates.hpp"

#include <algorithm>

namespace shunt::audit {
namespace {

/// How many of the first differences to drop, so that the sum of the others stands out most from
/// noise, which grows with the root of their number.
std::size_t leading_noise_in(std::span<const double> differences) {
  std::size_t dropped = 0;
  double sum = 0;
  double best = 0;
  for (std::size_t kept = 1; kept <= differences.size(); ++kept) {
    sum += differences[differences.size() - kept];
    const double score = sum * sum / static_cast<double>(kept);
    if (kept < kFewestBlocks || score <= best) continue;
    best = score;
    dropped = differences.size() - kept;
  }
  return dropped;
}

}  // namespace

std::optional<Design> narrowed_to_the_trial(Design design, std::span<const PeriodFigures> periods) {
  // More than the usual two, because the dates were searched for.
  constexpr double kStandardErrors = 3;
  Blocks outside = waiting_by_block(design, periods);
  const double least = negligible_in(outside);
  std::vector<double> differences;
  for (const Sides<Total>& block : outside) {
    const double ratio = typical_change_over({&block, 1}, least).ratio.value;
    differences.push_back(std::isfinite(ratio) ? std::log(ratio) : 0);
  }
  const std::size_t first = leading_noise_in(differences);
  std::ranges::reverse(differences);
  const std::size_t end =
      differences.size() - leading_noise_in(std::span(differences).first(outside.size() - first));

  const auto at = [&](std::size_t block) {
    return outside.begin() + static_cast<std::ptrdiff_t>(block);
  };
  const Change within = typical_change_over({at(first), at(end)}, least);
  outside.erase(at(first), at(end));
  const Change beyond = typical_change_over(outside, least);
  if (!beyond.ratio.bounded() || beyond.surely(within.ratio.value < 1) ||
      std::abs(std::log(within.ratio.value / beyond.ratio.value)) <
          kStandardErrors * std::hypot(within.log_error, beyond.log_error)) {
    return std::nullopt;
  }
  std::erase_if(design.periods, [&](const Period& p) { return p.block < first || p.block >= end; });
  for (Period& period : design.periods) period.block -= first;
  return design;
}

}  // namespace shunt::audit
