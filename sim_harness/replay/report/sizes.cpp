#include <fmt/core.h>

#include "policy_core/policies/policy_table.hpp"
#include "sim_harness/display/chart.hpp"
#include "sim_harness/display/html.hpp"
#include "sim_harness/replay/metrics/job_sizes.hpp"
#include "sim_harness/replay/report/report.hpp"

namespace shunt::report {
namespace {

constexpr std::size_t kSizeBars = 30;
constexpr std::size_t kMostNamedCutoffs = 6;

/// How sizes are shown, by what they measure.
struct SizeScale {
  charts::Axis axis;
  double seconds_per_unit = 1;
  std::string_view suffix;
  std::string_view meaning;
};

SizeScale size_scale(SizeMeasure measure) {
  if (measure == SizeMeasure::cpu_time) {
    return {{.label = "CPU-hours requested", .log = true},
            3600,
            " CPU-h",
            "its time limit times its CPUs"};
  }
  if (measure == SizeMeasure::estimated_work) {
    return {{.label = "CPU-hours expected", .log = true},
            3600,
            " CPU-h",
            "its CPUs times its run time as estimated from its user's earlier jobs"};
  }
  const auto in_time = [](const char* label, std::string_view meaning) {
    return SizeScale{{.label = label, .unit = charts::Unit::duration, .log = true}, 1, "", meaning};
  };
  if (measure == SizeMeasure::time_limit) return in_time("time limit", "its time limit");
  if (measure == SizeMeasure::actual) return in_time("run time", "its true run time");
  return in_time("estimated run time", "its run time as estimated from its user's earlier jobs");
}

std::size_t most_cutoffs(const PolicyRow& row) {
  std::size_t most = 0;
  for (const auto& sample : row.result->plans) most = std::max(most, sample.plan.cutoffs.size());
  return most;
}

/// The subject if it has cutoffs, or else any policy that has.
const PolicyRow& row_with_cutoffs(const Study& study) {
  if (most_cutoffs(study.subject()) > 0) return study.subject();
  const auto row = std::ranges::find_if(study.rows(), most_cutoffs);
  return row != study.rows().end() ? *row : study.subject();
}

std::string size_histogram(const Study& study, const PolicyRow& row, SizeMeasure measure) {
  const SizeScale scale = size_scale(measure);
  std::vector<double> sizes = sim::job_sizes(study.scenario, measure);
  for (double& size : sizes) size = std::max(size, 1.0) / scale.seconds_per_unit;
  const double smallest = std::ranges::min(sizes) / 1.2;
  const double bar_width = std::log(1.2 * std::ranges::max(sizes) / smallest) / kSizeBars;

  charts::Series jobs{"jobs", {}, charts::Mark::histogram, 4};
  for (std::size_t bar = 0; bar <= kSizeBars; ++bar) {
    jobs.points.push_back({smallest * std::exp(bar_width * static_cast<double>(bar))});
  }
  charts::Series work{"work", jobs.points, charts::Mark::step, 5};
  const double all_work = std::max(study.work(study.counted()), 1e-9);
  for (const sim::JobIndex index : study.counted()) {
    const auto bar = static_cast<std::size_t>(std::log(sizes[index] / smallest) / bar_width);
    jobs.points.at(bar).y += 1 / static_cast<double>(study.counted().size());
    work.points.at(bar).y += study.work(index) / all_work;
  }
  charts::Chart chart{.title = "Job sizes",
                      .x = scale.axis,
                      .y = {.label = "share", .unit = charts::Unit::percent},
                      .series = {jobs, work}};
  const std::vector<Cutoff>& cutoffs = row.result->final_plan.cutoffs;
  for (const Cutoff& cutoff : cutoffs) {
    const double size = cutoff.size.count() / scale.seconds_per_unit;
    if (!std::isfinite(size) || size <= 0) continue;
    if (!chart.x_guides.empty() && chart.x_guides.back().value == size) continue;
    const std::string label = charts::format_value(size, scale.axis.unit).append(scale.suffix);
    chart.x_guides.push_back({size, cutoffs.size() <= kMostNamedCutoffs ? label : ""});
    chart.caption =
        fmt::format("Dashed lines are the cutoffs of {} at the end of the log.", row.name);
  }
  return charts::render(chart);
}

std::string cutoffs_chart(const Study& study, const PolicyRow& row, const SizeScale& scale) {
  charts::Chart chart{.title = "Cutoffs of " + row.name + " over time",
                      .x = {.label = "time since the first job", .unit = charts::Unit::duration},
                      .y = scale.axis};
  if (const PolicyInfo* policy = find_policy(row.result->policy);
      policy != nullptr && policy->uses_load) {
    chart.caption = "For each job, the policy adjusts these cutoffs to the queues at that moment.";
  }
  const std::size_t count = most_cutoffs(row);
  for (std::size_t i = 0; i < count; ++i) {
    charts::Series series{count <= kMostNamedCutoffs ? fmt::format("cutoff {}", i + 1) : "",
                          {},
                          charts::Mark::step,
                          i + 2};
    for (const auto& [time, plan] : row.result->plans) {
      const double size = i < plan.cutoffs.size() ? plan.cutoffs[i].size.count() : NAN;
      series.points.push_back({time - study.job(0).submit, size / scale.seconds_per_unit});
    }
    chart.series.push_back(std::move(series));
  }
  return charts::render(chart);
}

}  // namespace

std::string sizes_section(const Study& study) {
  const PolicyRow& row = row_with_cutoffs(study);
  const SizeMeasure measure =
      sim::size_measure_of(sim::with_policy(study.config, row.result->policy));
  const SizeScale scale = size_scale(measure);
  const bool has_cutoffs = most_cutoffs(row) > 0;
  const std::string introduction = fmt::format(
      "Here a job's size is {}. A cutoff is a size above which jobs are routed differently{}.",
      scale.meaning, has_cutoffs ? "" : "; none of these policies used one");
  return "<h2>Job sizes and cutoffs</h2>\n" + charts::element("p", introduction) +
         charts::side_by_side(size_histogram(study, row, measure) +
                              (has_cutoffs ? cutoffs_chart(study, row, scale) : ""));
}

}  // namespace shunt::report
