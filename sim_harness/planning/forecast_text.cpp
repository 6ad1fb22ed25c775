#include <fmt/core.h>

#include <cmath>

#include "policy_core/support/duration.hpp"
#include "sim_harness/display/text_table.hpp"
#include "sim_harness/planning/forecast.hpp"

namespace shunt::planning {
namespace {

std::string number_cell(double value) {
  if (std::isnan(value)) return "-";
  if (std::isinf(value)) return "unstable";
  if (value < 0.0005) return "0";
  return value >= 100 && value < 1e7 ? fmt::format("{:.0f}", value) : fmt::format("{:.3g}", value);
}

std::string time_cell(double seconds) {
  if (!std::isfinite(seconds)) return number_cell(seconds);
  return seconds < 60 ? number_cell(seconds) + 's' : format_rough_duration(Seconds{seconds});
}

std::string rate_cell(double per_second) {
  if (per_second >= 1) return number_cell(per_second) + "/s";
  const double per_hour = per_second * 3600;
  return per_hour >= 1 || per_hour == 0 ? number_cell(per_hour) + "/h"
                                        : fmt::format("{:.3g}/d", per_hour * 24);
}

std::string percent_cell(double fraction) {
  return fraction > 0 && fraction < 0.001 ? "<0.1%" : fmt::format("{:.1f}%", 100 * fraction);
}

std::string demand_lines(const Forecast& forecast, bool has_gpu_jobs) {
  const bool gpus = forecast.resource == Resource::gpus;
  const JobClass& jobs = forecast.jobs;
  return fmt::format(
      "{}: {} ({:.6g} per second); mean run {}, coefficient of variation {}; mean {} {}\n"
      "{} {:.3g}; the cluster can carry {} ({:.6g} per second)\n",
      gpus           ? "GPU jobs"
      : has_gpu_jobs ? "Jobs without GPUs"
                     : "Jobs",
      rate_cell(forecast.arrival_rate), forecast.arrival_rate, time_cell(jobs.mean_run()),
      number_cell(jobs.variation()), gpus ? "GPUs" : "CPUs", number_cell(jobs.mean_cpus()),
      forecast.stable()
          ? "Load"
          : "More work arrives than the cluster can do, so queues grow without end: load",
      forecast.load(), rate_cell(forecast.max_rate), forecast.max_rate);
}

std::string comparison_table(const Forecast& forecast) {
  sim::TextTable table(
      {"policy", "mean wait", "wait + run", "slowdown", "busiest partition", "highest job rate"});
  for (const PolicyForecast& policy : forecast.policies) {
    const QueueMetrics& overall = policy.outcome.overall;
    table.add_row({std::string(policy.policy), time_cell(overall.wait.mean),
                   time_cell(overall.mean_response), number_cell(overall.slowdown.mean),
                   percent_cell(overall.utilisation),
                   rate_cell(forecast.arrival_rate / overall.utilisation)});
  }
  return table.render();
}

std::string settings_table(const PolicyForecast& policy, const Forecast& forecast) {
  struct Column {
    const char* heading;
    const std::vector<double>& values;
    std::string (*cell)(double);
  };
  const Prediction& prediction = policy.prediction;
  const Column settings[] = {{"sizes up to", prediction.cutoffs, time_cell},
                             {"used above rate", prediction.activation_rates, rate_cell},
                             {"threshold", prediction.thresholds, number_cell}};
  std::vector<std::string> header{std::string(policy.policy)};
  for (const Column& column : settings) {
    if (!column.values.empty()) header.emplace_back(column.heading);
  }
  header.insert(header.end(), {"share of jobs", "utilisation"});
  if (forecast.misfit.empty()) header.insert(header.end(), {"mean wait", "wait + run", "slowdown"});
  sim::TextTable table(header);
  for (std::size_t p = 0; p < prediction.partitions.size(); ++p) {
    if (forecast.closed.contains(p) && prediction.partitions[p].share == 0) continue;
    std::vector<std::string> row{"  " + forecast.partitions[p]};
    for (const Column& column : settings) {
      if (column.values.empty()) continue;
      row.push_back(p < column.values.size() ? column.cell(column.values[p]) : "any");
    }
    const QueueMetrics& metrics = prediction.partitions[p];
    row.insert(row.end(), {percent_cell(metrics.share), percent_cell(metrics.utilisation)});
    if (metrics.share > 0) {
      row.insert(row.end(), {time_cell(metrics.wait.mean), time_cell(metrics.mean_response),
                             number_cell(metrics.slowdown.mean)});
    }
    row.resize(header.size(), "-");
    table.add_row(std::move(row));
  }
  return table.render() + (prediction.note.empty() ? "" : "  (" + prediction.note + ")\n");
}

std::string change_cell(double value, double reference) {
  if (!std::isfinite(value)) return number_cell(value);
  if (value == reference) return "+0.0%";
  const double ratio = value / reference;
  return ratio >= 10 ? number_cell(ratio) + 'x' : fmt::format("{:+.1f}%", 100 * (ratio - 1));
}

std::string rate_error_table(const Forecast& forecast) {
  std::optional<sim::TextTable> table;
  for (const PolicyForecast& policy : forecast.policies) {
    if (policy.rate_errors.empty()) continue;
    std::vector<std::string> header{"policy", "change in"};
    for (const RateError& wrong : policy.rate_errors) {
      header.push_back(fmt::format("{:+.0f}%", 100 * wrong.error));
    }
    if (!table) table.emplace(header, 2);
    const auto add_row = [&](std::string_view name, const char* label, auto measure) {
      std::vector<std::string> row{std::string(name), label};
      for (const RateError& wrong : policy.rate_errors) {
        row.push_back(change_cell(measure(wrong.outcome), measure(policy.outcome)));
      }
      table->add_row(std::move(row));
    };
    if (!policy.prediction.cutoffs.empty() && std::isfinite(policy.outcome.worst_slowdown)) {
      add_row(policy.policy, "mean slowdown",
              [](const Outcome& o) { return o.overall.slowdown.mean; });
      add_row("", "in worst partition", [](const Outcome& o) { return o.worst_slowdown; });
    } else {
      add_row(policy.policy, "mean wait + run",
              [](const Outcome& o) { return o.overall.mean_response; });
      add_row("", "in worst partition", [](const Outcome& o) { return o.worst_response; });
    }
  }
  return table ? "\nIf the settings are chosen for an arrival rate that is wrong by this much:\n" +
                     table->render()
               : "";
}

}  // namespace

std::string forecast_text(std::span<const Forecast> forecasts) {
  std::string text;
  for (const Forecast& forecast : forecasts) {
    if (!text.empty()) text += '\n';
    text += demand_lines(forecast, forecasts.size() > 1) + '\n';
    text +=
        forecast.misfit.empty()
            ? comparison_table(forecast)
            : forecast.misfit + "\nSo only the settings that each policy would choose are shown.\n";
    for (const PolicyForecast& policy : forecast.policies) {
      text += '\n' + settings_table(policy, forecast);
    }
    if (forecast.misfit.empty()) text += rate_error_table(forecast);
  }
  return text;
}

}  // namespace shunt::planning
