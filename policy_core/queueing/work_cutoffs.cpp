#include "policy_core/queueing/work_cutoffs.hpp"

#include <algorithm>
#include <cmath>

namespace shunt {
namespace {

double total_work(std::span<const SizeBin> sizes) {
  double total = 0;
  for (const SizeBin& bin : sizes) total += bin.work;
  return total;
}

double part_below(const SizeBin& bin, const Cutoff& cutoff) {
  const double size = cutoff.size.count();
  if (cutoff.band_low == kUnlimited && size >= bin.smallest && size < bin.largest) {
    return (size - bin.smallest) / (bin.largest - bin.smallest);
  }
  return share_below(cutoff, Seconds{(bin.smallest + bin.largest) / 2});
}

}  // namespace

Cutoff cutoff_at_work(std::span<const SizeBin> sizes, double fraction) {
  if (fraction >= 1) {
    // No rounding may leave work to a partition that is down.
    const Seconds largest{sizes.back().largest};
    return {largest, Seconds{sizes.back().smallest}, largest, 1};
  }
  double rest = fraction * total_work(sizes);
  auto bin = sizes.begin();
  for (; bin + 1 != sizes.end() && rest > bin->work; ++bin) rest -= bin->work;
  const double share = bin->work > 0 ? std::clamp(rest / bin->work, 0.0, 1.0) : 0;
  return {Seconds{std::lerp(bin->smallest, bin->largest, share)}, Seconds{bin->smallest},
          Seconds{bin->largest}, share};
}

double work_below(std::span<const SizeBin> sizes, const Cutoff& cutoff) {
  double below = 0;
  for (const SizeBin& bin : sizes) {
    below += bin.work * part_below(bin, cutoff);
  }
  return below / total_work(sizes);
}

}  // namespace shunt
