#include "policy_core/learning/size_histogram.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>

namespace shunt {
namespace {

constexpr double kSmallestSize = 0x1p-10;
constexpr double kLargestSize = 0x1p42;
constexpr double kNegligibleJobs = 1e-6;

/// A double's exponent and first four mantissa bits are a logarithm that is exact everywhere.
std::size_t bin_of(double size) {
  const auto key = [](double value) { return std::bit_cast<std::uint64_t>(value) >> 48U; };
  return key(std::clamp(size, kSmallestSize, kLargestSize)) - key(kSmallestSize);
}

}  // namespace

void SizeHistogram::add_submitted(double size, double cpus, double expected_run, double weight) {
  merge({size, size, weight, weight * cpus, weight * cpus * expected_run});
}

void SizeHistogram::add_finished(double size, double cpus, double expected_run, double run,
                                 double weight) {
  merge({size, size, 0, 0, 0, weight * cpus * expected_run, weight * cpus * run});
}

void SizeHistogram::merge(const Bin& bin) {
  const std::size_t index = bin_of(bin.smallest);
  if (index >= bins_.size()) bins_.resize(index + 1);
  Bin& sum = bins_[index];
  if (sum.jobs == 0) {
    sum.smallest = bin.smallest;
    sum.largest = bin.largest;
  } else if (bin.jobs > 0) {
    sum.smallest = std::min(sum.smallest, bin.smallest);
    sum.largest = std::max(sum.largest, bin.largest);
  }
  sum.jobs += bin.jobs;
  sum.cpus += bin.cpus;
  sum.expected += bin.expected;
  sum.finished_expected += bin.finished_expected;
  sum.finished_used += bin.finished_used;
}

void SizeHistogram::scale(double factor) {
  for (Bin& bin : bins_) {
    bin.jobs *= factor;
    bin.cpus *= factor;
    bin.expected *= factor;
    bin.finished_expected *= factor;
    bin.finished_used *= factor;
    if (bin.jobs < kNegligibleJobs) bin = {};
  }
}

std::vector<SizeBin> SizeHistogram::sizes(double factor) const {
  std::vector<SizeBin> sizes;
  sizes.reserve(bins_.size());
  for (const Bin& bin : bins_) {
    if (bin.jobs == 0) continue;
    const double usage = bin.finished_expected > 0 ? bin.finished_used / bin.finished_expected : 1;
    sizes.push_back({bin.smallest, bin.largest, bin.jobs * factor, bin.cpus * factor,
                     bin.expected * usage * factor, bin.finished_used * factor});
  }
  return sizes;
}

}  // namespace shunt
