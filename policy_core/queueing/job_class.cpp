#include "policy_core/queueing/job_class.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "policy_core/queueing/roots.hpp"

namespace shunt {
namespace {

constexpr std::array kJobClassSums{&JobClass::jobs,        &JobClass::cpus,
                                   &JobClass::work,        &JobClass::run,
                                   &JobClass::run_squared, &JobClass::run_cubed,
                                   &JobClass::inverse_run, &JobClass::inverse_run_squared};

/// The integral of size^power x density from `low` to `high`, in a form that stays accurate as the
/// power nears alpha.
double partial_moment(const BoundedPareto& sizes, double power, double low, double high) {
  const double mass = -std::expm1(-sizes.alpha * std::log(sizes.largest / sizes.smallest));
  const double span = std::log(high / low);
  const double exponent = power - sizes.alpha;
  const double integral = exponent == 0 ? span : std::expm1(exponent * span) / exponent;
  return sizes.alpha / mass * std::pow(sizes.smallest / low, sizes.alpha) * std::pow(low, power) *
         integral;
}

}  // namespace

JobClass JobClass::alike(double jobs, double cpus, double run) {
  return JobClass{1, cpus, cpus * run, run, run * run, run * run * run, 1 / run, 1 / (run * run)} *
         jobs;
}

JobClass& JobClass::operator+=(const JobClass& other) {
  for (const auto sum : kJobClassSums) this->*sum += other.*sum;
  return *this;
}

JobClass JobClass::operator*(double factor) const {
  JobClass scaled;
  if (factor == 0) return scaled;
  for (const auto sum : kJobClassSums) scaled.*sum = this->*sum * factor;
  return scaled;
}

double JobClass::variation() const {
  return std::sqrt(std::max(0.0, run_squared / run / mean_run() - 1));
}

double moment(const BoundedPareto& sizes, double power) {
  return partial_moment(sizes, power, sizes.smallest, sizes.largest);
}

JobClass jobs_between(const BoundedPareto& sizes, double low, double high) {
  const auto sum = [&](double power) { return partial_moment(sizes, power, low, high); };
  const double jobs = sum(0);
  const double run = sum(1);
  return {jobs, jobs, run, run, sum(2), sum(3), sum(-1), sum(-2)};
}

double size_at_work(const BoundedPareto& sizes, double fraction) {
  if (fraction >= 1) return sizes.largest;
  const double span = std::log(sizes.largest / sizes.smallest);
  const double power = 1 - sizes.alpha;
  if (power == 0) return sizes.smallest * std::exp(fraction * span);
  return sizes.smallest * std::exp(std::log1p(fraction * std::expm1(power * span)) / power);
}

BoundedPareto bounded_pareto_with_mean(double mean, double largest, double alpha) {
  const auto excess = [&](double log_smallest) {
    return std::log(moment({std::exp(log_smallest), largest, alpha}, 1) / mean);
  };
  constexpr double kWidestSpan = 200;
  const double highest = std::log(mean);
  return {std::exp(find_root(excess, highest - kWidestSpan, highest, 1e-13)), largest, alpha};
}

}  // namespace shunt
