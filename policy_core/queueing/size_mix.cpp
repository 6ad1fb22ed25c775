#include "policy_core/queueing/size_mix.hpp"

#include <algorithm>
#include <cmath>

namespace shunt {
namespace {

using MixBins = std::vector<SizeMix::Bin>;

template <typename Jobs>
MixBins logarithmic_bins(double smallest, double largest, Jobs jobs_in) {
  constexpr int kBins = 1 << 14;
  MixBins bins;
  double low = smallest;
  for (int i = 1; i <= kBins; ++i) {
    const double high = smallest * std::pow(largest / smallest, static_cast<double>(i) / kBins);
    bins.push_back({low, high, jobs_in(low, high)});
    low = high;
  }
  return bins;
}

/// Two exponential branches, each with half of the work.
MixBins exponential_bins(double mean, double first_probability) {
  const double short_mean = mean / (2 * first_probability);
  const double long_mean = mean / (2 * (1 - first_probability));
  const auto jobs_in = [&](double low, double high) {
    // Two-point Gauss quadrature: the density is all but straight across a bin.
    JobClass jobs;
    const double half = (high - low) / 2;
    for (const double side : {-1.0, 1.0}) {
      const double size = low + half + side * half / std::sqrt(3.0);
      const double density = first_probability * std::exp(-size / short_mean) / short_mean +
                             (1 - first_probability) * std::exp(-size / long_mean) / long_mean;
      jobs += JobClass::alike(density * half, 1, size);
    }
    return jobs;
  };
  const double shortest = 1e-4 * short_mean;
  MixBins bins = logarithmic_bins(shortest, 40 * long_mean, jobs_in);
  bins.insert(bins.begin(), {0, shortest, jobs_in(0, shortest)});
  return bins;
}

MixBins bins_of(const Constant& sizes) {
  return {{sizes.value, sizes.value, JobClass::alike(1, 1, sizes.value)}};
}
MixBins bins_of(const Exponential& sizes) { return exponential_bins(sizes.mean, 0.5); }
MixBins bins_of(const Hyperexponential& sizes) {
  return exponential_bins(sizes.mean, sizes.first_probability());
}
MixBins bins_of(const BoundedPareto& sizes) {
  return logarithmic_bins(sizes.smallest, sizes.largest,
                          [&](double low, double high) { return jobs_between(sizes, low, high); });
}

}  // namespace

SizeMix::SizeMix(std::span<const Bin> bins) : tree_(2 * bins.size()) {
  double jobs = 0;
  for (const Bin& bin : bins) jobs += bin.jobs.jobs;
  for (std::size_t i = 0; i < bins.size(); ++i) {
    const JobClass& leaf = tree_[bins.size() + i] = bins[i].jobs * (1 / jobs);
    bins_.push_back({bins[i].smallest, bins[i].largest, leaf.jobs, leaf.cpus, leaf.work});
    all_ += leaf;
    work_up_to_.push_back(all_.work);
  }
  for (std::size_t node = bins.size() - 1; node > 0; --node) {
    tree_[node] = tree_[2 * node];
    tree_[node] += tree_[2 * node + 1];
  }
}

SizeMix SizeMix::of(const Distribution& sizes) {
  SizeMix mix(std::visit([](const auto& kind) { return bins_of(kind); }, sizes));
  mix.has_mean_slowdown_ = mix.bins_.front().smallest > 0;
  return mix;
}

SizeMix SizeMix::of(std::span<const SizeBin> learned) {
  MixBins bins;
  bins.reserve(learned.size());
  for (const SizeBin& bin : learned) {
    if (!(bin.jobs > 0 && bin.cpus > 0)) continue;
    // A bin whose jobs all failed at once must not have an infinite slowdown.
    const double run = std::max(bin.work / bin.cpus, std::clamp(bin.largest, 1e-9, 1e3) * 1e-3);
    bins.push_back(
        {bin.smallest, bin.largest, JobClass::alike(bin.jobs, bin.cpus / bin.jobs, run)});
  }
  if (bins.empty()) bins = bins_of(Constant{1});
  return SizeMix(bins);
}

std::pair<std::size_t, double> SizeMix::locate(double fraction) const {
  if (fraction <= 0) return {0, 0};
  if (fraction >= 1) return {bins_.size() - 1, 1};
  const double work = fraction * all_.work;
  const auto bin = static_cast<std::size_t>(
      std::lower_bound(work_up_to_.begin(), work_up_to_.end() - 1, work) - work_up_to_.begin());
  const double before = bin > 0 ? work_up_to_[bin - 1] : 0;
  return {bin, bins_[bin].work > 0 ? std::min(1.0, (work - before) / bins_[bin].work) : 1};
}

JobClass SizeMix::between(double from, double to) const {
  if (!(from < to)) return {};
  const auto [first, skipped] = locate(from);
  const auto [last, taken] = locate(to);
  const std::size_t leaves = bins_.size();
  if (first == last) return tree_[leaves + first] * (taken - skipped);
  JobClass sum = tree_[leaves + first] * (1 - skipped);
  sum += tree_[leaves + last] * taken;
  for (std::size_t left = leaves + first + 1, right = leaves + last; left < right;
       left /= 2, right /= 2) {
    if (left % 2 == 1) sum += tree_[left++];
    if (right % 2 == 1) sum += tree_[--right];
  }
  return sum;
}

}  // namespace shunt
