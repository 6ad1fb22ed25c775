#include "sim_harness/logs/generator/realistic_trace.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>

#include "policy_core/queueing/distribution.hpp"

namespace shunt::sim {
namespace {

constexpr double kMinute = 60;
constexpr double kHour = 60 * kMinute;
constexpr double kDay = 24 * kHour;
constexpr std::array kRoundLimits{10 * kMinute, 30 * kMinute, kHour, 2 * kHour, 4 * kHour,
                                  8 * kHour,    12 * kHour,   kDay,  2 * kDay};

constexpr std::size_t kProgramsPerUser = 4;
constexpr double kSerialPrograms = 0.4;
constexpr double kMedianOverstatement = 2.5;
constexpr double kFailures = 0.12;
constexpr double kBursts = 0.1;  ///< The share of submissions that are bursts of jobs.
constexpr double kDailySwing = 0.6;

/// One thing that a user runs again and again.
struct Program {
  std::uint32_t cpus;
  double typical_run;
  double limit;
};

double log_normal(double median, double spread, Random& random) {
  const double radius = std::sqrt(-2 * std::log(1 - random.uniform()));
  return median * std::exp(spread * radius * std::cos(2 * std::numbers::pi * random.uniform()));
}

Program draw_program(const RealisticWorkload& workload, Random& random) {
  const std::uint32_t widest = workload.widest.value_or(std::max(1U, workload.cpus / 4));
  const auto widths = static_cast<std::size_t>(std::bit_width(widest));
  const std::uint32_t cpus = random.uniform() < kSerialPrograms ? 1 : 1U << random.below(widths);
  const double run = std::min(kDay, log_normal(workload.median_run, 1.8, random));
  const double asked = run * std::max(1.0, log_normal(kMedianOverstatement, 1, random));
  return {cpus, run, *std::lower_bound(kRoundLimits.begin(), kRoundLimits.end() - 1, asked)};
}

double draw_run(const Program& program, Random& random) {
  const double run = random.uniform() < kFailures ? kMinute * random.uniform()
                                                  : log_normal(program.typical_run, 0.6, random);
  return std::clamp(std::round(run), 1.0, program.limit);
}

/// The k-th user submits about 1/k as often as the first.
std::uint32_t draw_user(std::uint32_t users, Random& random) {
  return std::min(users, static_cast<std::uint32_t>(std::pow(users + 1.0, random.uniform())));
}

/// Moves submissions from the night towards noon, keeping their order.
double with_daily_cycle(double time) {
  constexpr double kTurn = 2 * std::numbers::pi / kDay;
  return time + kDailySwing * std::sin(time * kTurn) / kTurn;
}

}  // namespace

Trace realistic_trace(const RealisticWorkload& workload) {
  Trace trace{.name = "generated", .machine_cpus = workload.cpus};
  Random random(workload.seed);
  std::vector<Program> programs;
  for (std::uint32_t user = 1; user <= workload.users; ++user) {
    trace.users.push_back(std::to_string(user));
    for (std::size_t i = 0; i < kProgramsPerUser; ++i) {
      programs.push_back(draw_program(workload, random));
    }
  }

  // Gaps are drawn in arbitrary units, and scaled once the total work is known.
  trace.jobs.reserve(workload.jobs);
  TraceJob job;
  double work = 0;
  const auto wants_more = [&] {
    return workload.span ? work < *workload.span * workload.cpus * workload.load
                         : trace.jobs.size() < workload.jobs;
  };
  const BoundedPareto burst_jobs{2, workload.largest_burst, 0.9};
  while (wants_more()) {
    if (job.id > 0) job.submit += sample(Exponential{1}, random);
    job.user = draw_user(workload.users, random);
    const Program& program =
        programs[(job.user - 1) * kProgramsPerUser + random.below(kProgramsPerUser)];
    const double drawn = random.uniform() < kBursts ? sample(burst_jobs, random) : 1;
    const auto burst = static_cast<std::size_t>(std::ceil(drawn / std::sqrt(program.cpus)));
    for (std::size_t i = 0; i < burst && wants_more(); ++i) {
      ++job.id;
      job.cpus = program.cpus;
      job.limit = program.limit;
      job.run = draw_run(program, random);
      work += job.cpus * job.run;
      trace.jobs.push_back(job);
    }
  }

  trace.rows_read = trace.jobs.size();
  const double span = workload.rate ? static_cast<double>(workload.jobs) / *workload.rate
                                    : work / (workload.cpus * workload.load);
  const double scale = job.submit > 0 ? span / job.submit : 0;
  // A day that is cut short keeps an even pace, so that the span stays as asked.
  const double whole_days = std::floor(span / kDay) * kDay;
  for (TraceJob& each : trace.jobs) {
    const double time = each.submit * scale;
    each.submit = std::round(time < whole_days ? with_daily_cycle(time) : time);
  }
  return trace;
}

}  // namespace shunt::sim
