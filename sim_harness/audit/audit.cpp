#include "sim_harness/audit/audit.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace shunt::audit {
namespace {

using sim::Metric;

constexpr double kHourInSeconds = 3600;
constexpr double kDayInSeconds = 24 * kHourInSeconds;
constexpr std::size_t kFewestJobs = 20;
/// A smaller change is not worth a longer run.
constexpr double kSmallRatio = 0.8;

struct SizeClass {
  double up_to_cpu_hours;
  std::string_view name;
};

constexpr std::array<SizeClass, 6> kSizeClasses{{{0.1, "up to 0.1"},
                                                 {1, "0.1 to 1"},
                                                 {10, "1 to 10"},
                                                 {100, "10 to 100"},
                                                 {1000, "100 to 1,000"},
                                                 {HUGE_VAL, "over 1,000"}}};

struct CountedJob {
  const AuditedJob* job;
  const Period* period;
};

/// In order of arrival.
using CountedJobs = std::vector<CountedJob>;

double value_of(const AuditedJob& job, Metric metric) {
  const double response = job.wait + job.run;
  if (metric == Metric::slowdown) return sim::bounded_slowdown(response, job.run);
  return metric == Metric::response ? response : job.wait;
}

std::span<const AuditedJob> jobs_between(const AuditLog& log, double from, double until) {
  return {std::ranges::lower_bound(log.jobs, from, {}, &AuditedJob::arrival),
          std::ranges::lower_bound(log.jobs, until, {}, &AuditedJob::arrival)};
}

/// Only the blocks that hold some of the jobs.
std::vector<Sides<Total>> totals_by_block(const CountedJobs& jobs, Metric metric) {
  std::vector<Sides<Total>> blocks;
  const Period* previous = nullptr;
  for (const auto& [job, period] : jobs) {
    if (previous == nullptr || period->block != previous->block) blocks.emplace_back();
    Total& total = blocks.back()[period->with_shunt];
    total.sum += value_of(*job, metric);
    total.count += 1;
    previous = period;
  }
  return blocks;
}

Group group_of(std::string_view name, const CountedJobs& jobs) {
  Group group{std::string(name)};
  for (const CountedJob& each : jobs) ++group.jobs[each.period->with_shunt];
  for (const Metric metric : kAuditedMetrics) {
    group.changes[metric] = change_over(totals_by_block(jobs, metric));
  }
  return group;
}

/// Leaves out groups without a job or a name.
std::vector<Group> groups_by(const CountedJobs& jobs, std::span<const std::string> names,
                             const std::function<std::size_t(const AuditedJob&)>& position) {
  std::vector<CountedJobs> members(names.size());
  for (const CountedJob& each : jobs) members[position(*each.job)].push_back(each);
  std::vector<Group> groups;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (!members[i].empty() && !names[i].empty()) groups.push_back(group_of(names[i], members[i]));
  }
  return groups;
}

CountedJobs largest_of(const CountedJobs& jobs) {
  if (jobs.empty()) return {};
  std::vector<double> sizes(jobs.size());
  std::ranges::transform(jobs, sizes.begin(), [](const auto& each) { return each.job->work(); });
  const double least = sim::percentile(sizes, 0.99);
  CountedJobs largest;
  std::ranges::copy_if(jobs, std::back_inserter(largest),
                       [&](const CountedJob& each) { return each.job->work() >= least; });
  return largest;
}

void break_down(const AuditLog& log, const CountedJobs& jobs, Audit& audit) {
  std::vector<std::string> sizes(kSizeClasses.size());
  std::ranges::transform(kSizeClasses, sizes.begin(), &SizeClass::name);
  audit.by_size = groups_by(jobs, sizes, [](const AuditedJob& job) {
    return std::ranges::lower_bound(kSizeClasses, job.work() / kHourInSeconds, {},
                                    &SizeClass::up_to_cpu_hours) -
           kSizeClasses.begin();
  });
  audit.largest = group_of("largest 1%", largest_of(jobs));
  audit.by_partition = groups_by(jobs, log.partitions, &AuditedJob::partition);
  audit.by_user = groups_by(jobs, log.users, &AuditedJob::user);
  for (std::vector<Group>* groups : {&audit.by_partition, &audit.by_user}) {
    std::ranges::stable_sort(*groups, std::greater{},
                             [](const Group& g) { return g.jobs.with + g.jobs.without; });
  }
}

/// Over whole periods: what arrives during a washout loads the cluster too.
Load load_in(const AuditLog& log, std::span<const Period> periods) {
  std::vector<Sides<Total>> jobs(periods.empty() ? 0 : periods.back().block + 1);
  std::vector<Sides<Total>> cpu_hours(jobs.size());
  for (const Period& period : periods) {
    Total& submitted = jobs[period.block][period.with_shunt];
    Total& work = cpu_hours[period.block][period.with_shunt];
    work.count = submitted.count += (period.end - period.start) / kDayInSeconds;
    for (const AuditedJob& job : jobs_between(log, period.start, period.end)) {
      submitted.sum += 1;
      work.sum += job.work() / kHourInSeconds;
    }
  }
  return {change_over(jobs), change_over(cpu_hours)};
}

void measure(const AuditLog& log, Audit& audit) {
  CountedJobs counted;
  Sides<std::vector<double>> waits;
  double spilled = 0;
  for (const Period& period : audit.design.periods) {
    Total slowdown;
    for (const AuditedJob& job : jobs_between(log, period.counted_from, period.end)) {
      counted.push_back({&job, &period});
      waits[period.with_shunt].push_back(job.wait);
      slowdown.sum += value_of(job, Metric::slowdown);
      slowdown.count += 1;
      spilled += job.arrival + job.wait > period.end ? 1 : 0;
    }
    audit.period_slowdowns.push_back(slowdown.sum / slowdown.count);
  }
  for (const bool side : {false, true}) {
    audit.p99_wait[side] = waits[side].empty() ? NAN : sim::percentile(waits[side], 0.99);
  }
  if (audit.design.method == Method::trial && !counted.empty()) {
    audit.spilled = spilled / static_cast<double>(counted.size());
  }
  audit.typical_slowdown = typical_change_over(totals_by_block(counted, Metric::slowdown));
  audit.all = group_of("all jobs", counted);
  break_down(log, counted, audit);
  audit.load = load_in(log, audit.design.periods);
}

/// The time that the data have taken to gather; before and after, the time after.
double time_spent(const Design& design) {
  double time = 0;
  for (const Period& period : design.periods) {
    if (design.method == Method::trial || period.with_shunt) time += period.end - period.start;
  }
  return time;
}

/// On a busy cluster, a tenth less work can halve the waits.
bool load_moved(const Change& work, bool down) {
  const double by = down ? 1 / work.ratio.value : work.ratio.value;
  const bool surely = down ? work.surely_lower() : work.surely_higher();
  return by >= (surely ? 1.03 : 1.1);
}

/// Whether Shunt routed or nudged a job on the side that is said to be with it.
bool shunt_acted(const AuditLog& log, const Design& design) {
  return std::ranges::any_of(log.sightings, [&](const Sighting& sighting) {
    return sighting.mode == Mode::enforce && sighting.time >= design.since;
  });
}

void ask_for_enough_data(Audit& audit) {
  const Design& design = audit.design;
  audit.verdict = Verdict::too_little_data;
  audit.more_time = design.missing_time;
  if (design.missing_time > 0 || design.missing_history > 0) return;
  const auto times_as_many = [](std::size_t wanted, std::size_t had) {
    return static_cast<double>(wanted) / std::max(0.5, static_cast<double>(had));
  };
  const double growth =
      std::max(times_as_many(kFewestBlocks, audit.typical_slowdown.blocks),
               times_as_many(kFewestJobs, std::min(audit.all.jobs.with, audit.all.jobs.without)));
  audit.more_time = (growth - 1) * time_spent(design);
}

/// Noise falls with the root of the time. A change of 2.8 standard errors is found 4 times in 5.
void ask_for_a_clear_answer(const Change& slowdown, Audit& audit) {
  audit.verdict = Verdict::no_clear_change;
  if (slowdown.ratio.low >= kSmallRatio && slowdown.ratio.high <= 1 / kSmallRatio) return;
  const double seen = slowdown.ratio.value;
  audit.sought_ratio = seen > 1 / kSmallRatio ? seen : std::min(seen, kSmallRatio);
  const double growth = std::pow(2.8 * slowdown.log_error / std::log(audit.sought_ratio), 2);
  audit.more_time = std::max(growth - 1, 0.5) * time_spent(audit.design);
}

}  // namespace

Audit run_audit(const AuditLog& log, Design design, bool notes_known) {
  Audit audit{std::move(design)};
  if (audit.design.method == Method::none) return audit;
  measure(log, audit);
  const Change& slowdown = audit.typical_slowdown;
  const bool lower = slowdown.surely_lower();
  if (!slowdown.ratio.bounded() ||
      std::min(audit.all.jobs.with, audit.all.jobs.without) < kFewestJobs) {
    ask_for_enough_data(audit);
  } else if (!lower && !slowdown.surely_higher()) {
    ask_for_a_clear_answer(slowdown, audit);
  } else if (audit.design.method == Method::before_after &&
             load_moved(audit.load.cpu_hours, lower)) {
    audit.verdict = Verdict::load_changed;
  } else if (notes_known && !shunt_acted(log, audit.design)) {
    audit.verdict = Verdict::not_by_shunt;
  } else {
    audit.verdict = lower ? Verdict::gain : Verdict::loss;
  }
  return audit;
}

}  // namespace shunt::audit
