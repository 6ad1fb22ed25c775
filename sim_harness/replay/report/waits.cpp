#include "sim_harness/display/chart.hpp"
#include "sim_harness/display/html.hpp"
#include "sim_harness/replay/report/report.hpp"

namespace shunt::report {
namespace {

constexpr std::size_t kWaitPoints = 80;
constexpr std::size_t kBacklogPeriods = 100;

/// The fraction of the jobs that wait longer than each of a range of times.
std::vector<charts::Point> wait_curve(const Study& study, const PolicyRow& row) {
  std::vector<double> waits;
  waits.reserve(study.counted().size());
  for (const sim::JobIndex index : study.counted()) waits.push_back(study.times(row, index).wait);
  std::ranges::sort(waits);
  const double from = waits.back() > 3600 ? 60 : 1;
  const double range = std::max(waits.back() / from, 10.0);
  std::vector<charts::Point> points;
  for (std::size_t i = 0; i <= kWaitPoints; ++i) {
    const double wait = from * std::pow(range, static_cast<double>(i) / kWaitPoints);
    const auto longer = waits.end() - std::ranges::upper_bound(waits, wait);
    points.push_back({wait, static_cast<double>(longer) / static_cast<double>(waits.size())});
  }
  return points;
}

/// The queue in each period of the log, averaged over that period.
template <typename Weight>
std::vector<charts::Point> backlog_curve(const Study& study, const PolicyRow& row, Weight weight) {
  const std::vector<sim::TraceJob>& jobs = study.scenario.trace.jobs;
  const double origin = jobs.front().submit;
  const double span = jobs.back().submit - origin;
  const double period =
      std::max(1.0, span > 0 ? span : row.all_jobs[sim::Metric::max_wait].value()) /
      kBacklogPeriods;
  std::vector<charts::Point> points(kBacklogPeriods);
  for (std::size_t i = 0; i < points.size(); ++i) {
    points[i].x = (static_cast<double>(i) + 0.5) * period;
  }
  for (sim::JobIndex index = 0; index < jobs.size(); ++index) {
    const double from = (jobs[index].submit - origin) / period;
    const double to =
        std::min<double>(from + study.times(row, index).wait / period, kBacklogPeriods);
    for (auto i = static_cast<std::size_t>(from); static_cast<double>(i) < to; ++i) {
      const auto start = static_cast<double>(i);
      points[i].y += weight(index) * (std::min(to, start + 1) - std::max(from, start));
    }
  }
  return points;
}

}  // namespace

std::string waits_section(const Study& study) {
  charts::Chart spread{.title = "Share of jobs that wait longer than a given time",
                       .x = {.label = "wait", .unit = charts::Unit::duration, .log = true},
                       .y = {.label = "jobs", .unit = charts::Unit::percent, .lowest = 0}};
  charts::Chart tail = spread;
  tail.title = "The same on a log scale, which shows the rare long waits";
  tail.y = {.label = "jobs (log scale)", .unit = charts::Unit::percent, .log = true};
  const charts::Axis time{.label = "time since the first job", .unit = charts::Unit::duration};
  charts::Chart jobs{.title = "Jobs waiting", .x = time, .y = {.label = "jobs", .lowest = 0}};
  charts::Chart work{.title = "Work waiting", .x = time, .y = {.label = "CPU-hours", .lowest = 0}};
  for (const PolicyRow* row : study.charted()) {
    spread.series.push_back({row->label, wait_curve(study, *row)});
    jobs.series.push_back(
        {row->label, backlog_curve(study, *row, [](sim::JobIndex) { return 1.0; })});
    work.series.push_back({row->label, backlog_curve(study, *row, [&](sim::JobIndex index) {
                             return study.work(index) / 3600;
                           })});
  }
  tail.series = spread.series;
  return "<h2>How long jobs wait</h2>\n" +
         charts::side_by_side(charts::render(spread) + charts::render(tail)) +
         "<h2>Backlog over time</h2>\n" +
         charts::side_by_side(charts::render(jobs) + charts::render(work));
}

}  // namespace shunt::report
