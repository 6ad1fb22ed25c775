#include "sim_harness/audit/figures.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "policy_core/eligibility/job_amounts.hpp"
#include "policy_core/support/random.hpp"
#include "sim_harness/audit/occupancy.hpp"
#include "sim_harness/statistics/ranks.hpp"
#include "sim_harness/statistics/size_classes.hpp"

namespace shunt::audit {
namespace {

using sim::Metric;

constexpr double kHourInSeconds = 3600;
constexpr double kDayInSeconds = 24 * kHourInSeconds;

/// sim::kSizeClasses, as the audit's JSON names them.
constexpr std::array<std::string_view, sim::kSizeClasses.size()> kSizeNames{
    "up to 0.1", "0.1 to 1", "1 to 10", "10 to 100", "100 to 1,000", "over 1,000"};

struct PlacedJob {
  const AuditedJob* job;
  /// The period in which the job arrived. Null if there is none, though the job may still wait
  /// during one.
  const Period* period;

  bool counted() const { return period != nullptr && job->arrival >= period->counted_from; }
};

/// In order of arrival.
using PlacedJobs = std::vector<PlacedJob>;

/// Nothing if the job is to be left out.
using JobValue = std::function<std::optional<double>(const AuditedJob&)>;

JobValue value_of(Metric metric) {
  return [metric](const AuditedJob& job) -> std::optional<double> {
    if (metric == Metric::mean_wait) return job.wait;
    if (job.fate == Fate::cancelled_waiting) return std::nullopt;
    const double response = job.wait + job.run;
    return metric == Metric::slowdown ? sim::bounded_slowdown(response, job.run) : response;
  };
}

Occupancy queue_of(const PlacedJobs& jobs) {
  std::vector<Stay> stays;
  for (const auto& [job, period] : jobs) {
    if (job->wait > 0) stays.push_back({job->arrival, job->waited_until(), 1.0 * job->tasks});
  }
  return Occupancy(stays);
}

double gpus_in(const Cluster& cluster) {
  double gpus = 0;
  for (const NodeGroup& group : cluster.groups) {
    gpus += static_cast<double>(gpus_per_node(group) * (group.nodes + group.withheld_nodes));
  }
  return gpus;
}

class Meter {
 public:
  Meter(const AuditLog& log, const Design& design) : log_(log), design_(design) {
    auto period = design.periods.begin();
    for (const AuditedJob& job : log.jobs) {
      while (period != design.periods.end() && period->end <= job.arrival) ++period;
      const bool inside = period != design.periods.end() && period->start <= job.arrival;
      jobs_.push_back({&job, inside ? &*period : nullptr});
    }
  }

  Figures measure(const Cluster& cluster) const {
    Figures figures{.all = group_of("all jobs", jobs_),
                    .largest = group_of("largest 1%", largest_jobs()),
                    .load = load(),
                    .costs = costs(),
                    .gpus = gpu_figures(gpus_in(cluster)),
                    .long_run = long_run()};
    // Slowdown is never below 1, so no period's is negligible.
    figures.all.by_arrival[Metric::slowdown].typical =
        typical_change_over(by_arrival(jobs_, value_of(Metric::slowdown)));
    break_down(figures);
    measure_periods(figures);
    return figures;
  }

 private:
  /// `total_of` takes a period.
  template <typename TotalOf>
  Blocks by_period(TotalOf total_of) const {
    Blocks blocks(design_.blocks());
    for (const Period& period : design_.periods) {
      blocks[period.block][period.with_shunt].add(total_of(period));
    }
    return blocks;
  }

  Blocks by_arrival(const PlacedJobs& jobs, const JobValue& value) const {
    Blocks blocks(design_.blocks());
    for (const PlacedJob& each : jobs) {
      const auto amount = each.counted() ? value(*each.job) : std::nullopt;
      if (!amount) continue;
      const double tasks = each.job->tasks;
      blocks[each.period->block][each.period->with_shunt].add({*amount * tasks, tasks});
    }
    return blocks;
  }

  /// An amount that accrues over time, per so many seconds. `between` takes two instants.
  template <typename Between>
  Change rate_of(double per, Between between) const {
    return change_over(by_period([&](const Period& period) {
      return Total{between(period.start, period.end), period.length() / per};
    }));
  }

  /// The sum over the jobs per day, with each job at the instant that `when` gives.
  template <typename When, typename Amount>
  Change per_day(When when, Amount amount) const {
    Blocks blocks = by_period([](const Period& p) { return Total{0, p.length() / kDayInSeconds}; });
    for (const AuditedJob& job : log_.jobs) {
      const double time = std::invoke(when, job);
      const auto period = std::ranges::upper_bound(design_.periods, time, {}, &Period::end);
      if (period == design_.periods.end() || time < period->start) continue;
      blocks[period->block][period->with_shunt].sum += amount(job) * job.tasks;
    }
    return change_over(blocks);
  }

  /// Jobs per second. A trial has one rate for both sides: if each had its own, a flood of jobs
  /// that start at once would pass for shorter waits.
  Sides<double> arrival_rates(const PlacedJobs& jobs) const {
    const bool apart = design_.method != Method::trial;
    Sides<Total> arrivals;
    for (const Period& period : design_.periods) {
      arrivals[apart && period.with_shunt].count += period.length();
    }
    for (const auto& [job, period] : jobs) {
      if (period != nullptr) arrivals[apart && period->with_shunt].sum += job->tasks;
    }
    return {arrivals.without.mean(), arrivals[apart].mean()};
  }

  /// By Little's law, its mean is the mean wait of a job.
  static Total waiting_in(const Occupancy& queue, double from, const Period& period,
                          const Sides<double>& rates) {
    const double arrivals = rates[period.with_shunt] * (period.end - from);
    return arrivals > 0 ? Total{queue.between(from, period.end), arrivals} : Total{};
  }

  Group group_of(std::string_view name, const PlacedJobs& jobs) const {
    Group group{std::string(name)};
    for (const PlacedJob& each : jobs) {
      if (each.counted()) group.jobs[each.period->with_shunt] += each.job->tasks;
    }
    const Occupancy queue = queue_of(jobs);
    const Sides<double> rates = arrival_rates(jobs);
    const auto waiting_from = [&](double Period::*from) {
      return by_period([&](const Period& p) { return waiting_in(queue, p.*from, p, rates); });
    };
    const Blocks counted = waiting_from(&Period::counted_from);
    group.waiting = {change_over(waiting_from(&Period::start)),
                     typical_change_over(counted, negligible_in(counted))};
    for (const Metric metric : kAuditedMetrics) {
      group.by_arrival[metric] = figure_over(by_arrival(jobs, value_of(metric)));
    }
    return group;
  }

  /// Leaves out groups without a name or a counted job.
  template <typename Names>
  std::vector<Group> groups_by(
      const Names& names, const std::function<std::size_t(const AuditedJob&)>& position) const {
    std::vector<PlacedJobs> members(names.size());
    for (const PlacedJob& each : jobs_) members[position(*each.job)].push_back(each);
    std::vector<Group> groups;
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (names[i].empty() || std::ranges::none_of(members[i], &PlacedJob::counted)) continue;
      groups.push_back(group_of(names[i], members[i]));
    }
    return groups;
  }

  PlacedJobs largest_jobs() const {
    std::vector<std::size_t> candidates;
    for (std::size_t i = 0; i < jobs_.size(); ++i) {
      if (jobs_[i].period != nullptr) candidates.push_back(i);
    }
    // Ties in size are broken at random, since the oldest of the tied jobs would all be in one
    // period.
    const auto size_of = [&](std::size_t i) {
      return jobs_[i].job->work() + static_cast<double>(scramble(0, i) % 1000) / 2000;
    };
    PlacedJobs largest;
    for (const std::size_t i : sim::largest_percent(std::move(candidates), size_of)) {
      largest.push_back(jobs_[i]);
    }
    return largest;
  }

  void break_down(Figures& figures) const {
    // A job that was cancelled before its start has no size, and falls into the nameless class.
    std::vector<std::string_view> sizes(kSizeNames.begin(), kSizeNames.end());
    sizes.emplace_back();
    figures.by_size = groups_by(sizes, [](const AuditedJob& job) {
      return job.fate == Fate::cancelled_waiting ? kSizeNames.size()
                                                 : sim::size_class_of(job.work());
    });
    figures.by_partition = groups_by(log_.partitions, &AuditedJob::partition);
    figures.by_user = groups_by(log_.users, &AuditedJob::user);
    for (std::vector<Group>* groups : {&figures.by_partition, &figures.by_user}) {
      std::ranges::stable_sort(*groups, std::greater{},
                               [](const Group& g) { return g.jobs.with + g.jobs.without; });
    }
  }

  void measure_periods(Figures& figures) const {
    const JobValue slowdown_of = value_of(Metric::slowdown);
    std::vector<Total> slowdowns(design_.periods.size());
    Sides<std::vector<double>> waits;
    Total spilled;
    for (const PlacedJob& each : jobs_) {
      if (!each.counted()) continue;
      const auto& [job, period] = each;
      waits[period->with_shunt].push_back(job->wait);
      if (job->started()) spilled.add({job->waited_until() > period->end ? 1.0 : 0.0, 1});
      if (const auto slowdown = slowdown_of(*job)) {
        slowdowns[period - design_.periods.data()].add({*slowdown * job->tasks, 1.0 * job->tasks});
      }
    }
    for (const bool side : {false, true}) {
      if (!waits[side].empty()) figures.p99_wait[side] = sim::percentile(waits[side], 0.99);
    }
    if (design_.method == Method::trial && spilled.count > 0) figures.spilled = spilled.mean();
    const Occupancy queue = queue_of(jobs_);
    const Sides<double> rates = arrival_rates(jobs_);
    for (std::size_t i = 0; i < design_.periods.size(); ++i) {
      const Period& period = design_.periods[i];
      figures.periods.push_back(
          {waiting_in(queue, period.counted_from, period, rates), slowdowns[i].mean()});
    }
  }

  /// Over whole periods: what arrives during a washout loads the cluster too.
  Load load() const {
    const auto submitted = [&](auto amount) { return per_day(&AuditedJob::arrival, amount); };
    return {submitted([](const AuditedJob&) { return 1.0; }),
            submitted([](const AuditedJob& job) { return job.work() / kHourInSeconds; }),
            submitted([](const AuditedJob& job) { return job.run * job.gpus / kHourInSeconds; })};
  }

  Costs costs() const {
    const auto started = [&](auto amount) { return per_day(&AuditedJob::waited_until, amount); };
    const auto has_ended = [](const AuditedJob& job) { return job.fate <= Fate::preempted; };
    return {.run = figure_over(by_arrival(jobs_,
                                          [&](const AuditedJob& job) {
                                            return has_ended(job) ? std::optional(job.run)
                                                                  : std::nullopt;
                                          })),
            .never_started = figure_over(
                by_arrival(jobs_, [](const AuditedJob& job) { return job.started() ? 0 : 1000; })),
            .hours_lost_to_speed = started([&](const AuditedJob& job) {
              return has_ended(job) ? job.run * job.lost_to_speed / kHourInSeconds : 0;
            }),
            .preempted_cpu_hours = started([](const AuditedJob& job) {
              return job.fate == Fate::preempted ? job.work() / kHourInSeconds : 0;
            })};
  }

  std::optional<GpuFigures> gpu_figures(double installed) const {
    PlacedJobs gpu_jobs;
    PlacedJobs other_jobs;
    std::vector<Stay> runs;
    for (const PlacedJob& each : jobs_) {
      const AuditedJob& job = *each.job;
      (job.gpus > 0 ? gpu_jobs : other_jobs).push_back(each);
      if (job.gpus == 0 || !job.started()) continue;
      const double end = job.fate == Fate::running ? log_.end : job.waited_until() + job.run;
      runs.push_back({job.waited_until(), end, 1.0 * job.gpus});
    }
    if (gpu_jobs.empty()) return std::nullopt;
    const Occupancy held(runs);
    const auto hours_held = [&](double from, double until) {
      return held.between(from, until) / kHourInSeconds;
    };
    GpuFigures figures{.gpu_jobs = group_of("GPU jobs", gpu_jobs),
                       .other_jobs = group_of("other jobs", other_jobs),
                       .in_use = rate_of(kHourInSeconds, hours_held),
                       .hours_used = rate_of(kDayInSeconds, hours_held),
                       .installed = installed};
    if (installed == 0 || held.peak() > installed) return figures;
    const std::vector<Stay> waits = queue_of(gpu_jobs).occupied_times();
    figures.idle_hours_while_waiting = rate_of(kDayInSeconds, [&](double from, double until) {
      double idle = 0;
      for (auto wait = std::ranges::upper_bound(waits, from, {}, &Stay::until);
           wait != waits.end() && wait->from < until; ++wait) {
        const double first = std::max(from, wait->from);
        const double last = std::min(until, wait->until);
        idle += installed * (last - first) / kHourInSeconds - hours_held(first, last);
      }
      return std::max(0.0, idle);
    });
    return figures;
  }

  double long_run() const {
    std::vector<std::pair<double, double>> runs;
    double remaining = 0;
    for (const auto& [job, period] : jobs_) {
      if (period == nullptr || job->fate > Fate::preempted) continue;
      runs.emplace_back(job->run, job->work());
      remaining += job->work() / 2;
    }
    std::ranges::sort(runs, std::greater{});
    for (const auto& [run, work] : runs) {
      remaining -= work;
      if (remaining <= 0) return run;
    }
    return 0;
  }

  const AuditLog& log_;
  const Design& design_;
  PlacedJobs jobs_;
};

}  // namespace

Figures measure(const AuditLog& log, const Design& design, const Cluster& cluster) {
  return Meter(log, design).measure(cluster);
}

Blocks waiting_by_block(const Design& design, std::span<const PeriodFigures> periods) {
  Blocks blocks(design.blocks());
  for (std::size_t i = 0; i < periods.size(); ++i) {
    blocks[design.periods[i].block][design.periods[i].with_shunt].add(periods[i].waiting);
  }
  return blocks;
}

}  // namespace shunt::audit
