#include "sim_harness/logs/duration_units.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "sim_harness/logs/values.hpp"

namespace shunt::sim {
namespace {

constexpr double kSecondsInMinute = 60;
constexpr double kSecondsInHour = 3600;
constexpr double kSecondsInDay = 86400;

/// A bare number, and how long its job ran if that is known.
struct BareDuration {
  double number;
  std::optional<double> run;
};

template <typename Test>
bool holds_for_most(const std::vector<BareDuration>& values, Test test) {
  return 2 * std::ranges::count_if(values, test) > std::ssize(values);
}

std::vector<BareDuration> bare_durations(std::span<const JobRecord> sample, Field field,
                                         std::span<const std::optional<double>> runs) {
  std::vector<BareDuration> values;
  for (std::size_t i = 0; i < sample.size(); ++i) {
    const auto number = parse_spelled_number(sample[i][field]);
    if (number > 0) values.push_back({*number, runs[i]});
  }
  return values;
}

bool is_fraction(const BareDuration& value) { return value.number != std::floor(value.number); }

double unit_of_elapsed(std::vector<BareDuration> values, bool in_spreadsheet) {
  if (std::ranges::none_of(values, [](const BareDuration& value) { return value.run > 0; })) {
    const bool days = holds_for_most(values, [&](const BareDuration& value) {
      return value.number < 1 || (in_spreadsheet && is_fraction(value));
    });
    return days ? kSecondsInDay : 1;
  }
  std::erase_if(values, [](const BareDuration& value) { return value.run.value_or(0) <= 0; });
  for (const double unit : {1.0, kSecondsInMinute, kSecondsInHour, kSecondsInDay}) {
    // The units lie at least 24 times apart, which leaves room for rounding and suspension.
    const auto agrees = [&](const BareDuration& value) {
      const double ratio = value.number * unit / *value.run;
      return ratio < 2 && ratio > 0.2;
    };
    if (holds_for_most(values, agrees)) return unit;
  }
  return 1;
}

double unit_of_limit(const std::vector<BareDuration>& values, double usual, double of_elapsed) {
  const auto is_too_short = [&](double unit) {
    return holds_for_most(values, [&](const BareDuration& value) {
      return value.run.value_or(0) > 2 * value.number * unit;
    });
  };
  const auto is_below_one = [](const BareDuration& value) { return value.number < 1; };
  if (values.empty()) return usual;
  if (of_elapsed > usual && is_too_short(usual)) return of_elapsed;
  if (std::ranges::none_of(values, is_fraction) && of_elapsed != kSecondsInDay) return usual;
  if (!is_too_short(usual) && std::ranges::none_of(values, is_below_one)) return usual;
  return of_elapsed == kSecondsInHour ? kSecondsInHour : kSecondsInDay;
}

/// The values such as 1:40, read as minutes and seconds, of the jobs whose run time is known.
std::vector<BareDuration> short_clocks(std::span<const JobRecord> sample, Field field,
                                       std::span<const std::optional<double>> runs) {
  std::vector<BareDuration> values;
  for (std::size_t i = 0; i < sample.size(); ++i) {
    if (!is_short_clock(sample[i][field]) || !(runs[i] > 0)) continue;
    const auto duration = parse_logged_duration(sample[i][field], Seconds{1});
    if (duration > Seconds{0}) values.push_back({duration->count(), runs[i]});
  }
  return values;
}

/// Whether the values, read as minutes and seconds, are `times` too short for their jobs.
bool are_too_short(const std::vector<BareDuration>& values, double times) {
  return holds_for_most(
      values, [&](const BareDuration& value) { return value.run > times * value.number; });
}

}  // namespace

bool is_short_clock(std::string_view text) {
  return text.size() >= 4 && text.find_first_not_of("0123456789") == text.size() - 3 &&
         text[text.size() - 3] == ':';
}

bool has_bare_duration(const JobRecord& record) {
  return std::ranges::any_of(
      std::array{Field::elapsed, Field::limit, Field::limit_seconds}, [&](Field field) {
        return !record[field].empty() &&
               (is_short_clock(record[field]) || parse_spelled_number(record[field]));
      });
}

DurationUnits find_duration_units(std::span<const JobRecord> sample, TimeReader times) {
  for (const JobRecord& record : sample) {
    for (const Field field : {Field::submit, Field::start, Field::end}) times.read(record[field]);
  }
  times.settle();
  std::vector<std::optional<double>> runs;
  for (const JobRecord& record : sample) {
    const TimeReader::Reading start = times.read(record[Field::start]);
    const TimeReader::Reading end = times.read(record[Field::end]);
    const bool known = start.status == TimeReader::Status::known && end.status == start.status;
    runs.push_back(known ? std::optional(end.instant.earliest - start.instant.earliest)
                         : std::nullopt);
  }
  DurationUnits units;
  units.elapsed = unit_of_elapsed(bare_durations(sample, Field::elapsed, runs),
                                  times.counts_spreadsheet_days());
  units.elapsed_in_hours = are_too_short(short_clocks(sample, Field::elapsed, runs), 30);
  for (std::size_t i = 0; i < sample.size() && !units.elapsed_in_hours; ++i) {
    const auto elapsed = parse_logged_duration(sample[i][Field::elapsed], Seconds{units.elapsed});
    if (elapsed > Seconds{0}) runs[i] = elapsed->count();
  }
  for (const auto& [field, unit] : {std::pair(Field::limit, &units.limit),
                                    std::pair(Field::limit_seconds, &units.limit_seconds)}) {
    *unit = unit_of_limit(bare_durations(sample, field, runs), *unit, units.elapsed);
  }
  // Most jobs end well before their limit, but few outlast it.
  std::vector<BareDuration> limits = short_clocks(sample, Field::limit, runs);
  std::ranges::copy(short_clocks(sample, Field::limit_seconds, runs), std::back_inserter(limits));
  const auto is_overrun = [](const BareDuration& value) {
    return value.run > 2 * value.number + 60;
  };
  units.limit_in_hours =
      units.elapsed_in_hours || 10 * std::ranges::count_if(limits, is_overrun) > std::ssize(limits);
  return units;
}

std::string_view unit_name(double seconds) {
  if (seconds == kSecondsInDay) return "days";
  if (seconds == kSecondsInHour) return "hours";
  return seconds == kSecondsInMinute ? "minutes" : "seconds";
}

}  // namespace shunt::sim
