#include "sim_harness/tuning/search_space.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "policy_core/policies/borrowing.hpp"
#include "policy_core/policies/policy_table.hpp"
#include "policy_core/support/duration.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/replay/metrics/job_sizes.hpp"
#include "sim_harness/replay/replay.hpp"

namespace shunt::tuning {
namespace {

/// At full spread a share is up to e^this times its partition's share of the capacity.
constexpr double kShareRange = 1.5;

/// From -1 to 1, and mostly near 0.
double wobble(Random& random) {
  const double first = random.uniform();
  return first - random.uniform();
}

/// Maps a parameter's range to 0 .. 1. Among counts, 1 against 2 matters more than 51 against 52.
class NumberRange {
 public:
  explicit NumberRange(const ParameterInfo& parameter)
      : parameter_(parameter),
        whole_(parameter.search != Search::number),
        logarithmic_(whole_ ? parameter.lowest >= 0 : parameter.lowest > 0),
        from_(scaled(parameter.lowest)),
        width_(scaled(parameter.highest) - from_) {}

  double position_of(double value) const {
    return width_ > 0 ? (scaled(within(value)) - from_) / width_ : 0;
  }

  std::string text_at(double position) const {
    double value = from_ + position * width_;
    if (logarithmic_) value = whole_ ? std::expm1(value) : std::exp(value);
    if (whole_) return std::to_string(std::llround(within(value)));
    return fmt::format("{}", within(parse_number(fmt::format("{:.2g}", value)).value_or(value)));
  }

 private:
  double within(double value) const {
    return std::clamp(value, parameter_.lowest, parameter_.highest);
  }
  double scaled(double value) const {
    if (!logarithmic_) return value;
    return whole_ ? std::log1p(value) : std::log(value);
  }

  const ParameterInfo& parameter_;
  bool whole_;
  bool logarithmic_;
  double from_;
  double width_;
};

Setting list_setting(const ParameterInfo& parameter, const std::vector<std::string>& items) {
  Setting list{std::string(parameter.name), "", Setting::Kind::list};
  for (const std::string& item : items) list.children.push_back({"", item});
  return list;
}

/// Thousandths that add up to 1.
Setting shares_setting(const ParameterInfo& parameter, const std::vector<double>& weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  std::vector<std::string> items;
  double running = 0;
  double dealt = 0;
  for (const double weight : weights) {
    running += weight;
    const double before = std::exchange(dealt, std::round(1000 * running / total));
    items.push_back(fmt::format("{}", (dealt - before) / 1000));
  }
  return list_setting(parameter, items);
}

/// Sorts the rungs and pushes equal ones apart.
Setting cutoffs_setting(const ParameterInfo& parameter, const SizeLadder& ladder,
                        std::vector<std::size_t> rungs) {
  std::ranges::sort(rungs);
  std::vector<std::string> items;
  std::size_t lowest = 0;
  for (const std::size_t wanted : rungs) {
    const std::size_t highest = ladder.rungs() - (rungs.size() - items.size());
    const std::size_t rung = std::clamp(wanted, lowest, highest);
    items.push_back(format_duration(ladder.size(rung)));
    lowest = rung + 1;
  }
  return list_setting(parameter, items);
}

/// Empty unless the parameter is set to `count` plain values; a policy may accept other forms.
std::vector<double> present_values(const PolicyChoice& choice, const ParameterInfo& parameter,
                                   std::size_t count) {
  const auto setting = std::ranges::find(choice.parameters, parameter.name, &Setting::key);
  if (setting == choice.parameters.end()) return {};
  const bool listed = setting->kind == Setting::Kind::list;
  std::vector<double> values;
  for (const Setting& item : listed ? setting->children : std::vector(count, *setting)) {
    const auto duration = parse_duration(item.text);
    if (parameter.search == Search::cutoffs && duration) {
      values.push_back(duration->count());
    } else if (const auto number = parse_number(item.text)) {
      values.push_back(*number);
    }
  }
  return values.size() == count ? values : std::vector<double>{};
}

void assign_parameter(PolicyChoice& choice, Setting value) {
  const auto old = std::ranges::find(choice.parameters, value.key, &Setting::key);
  (old != choice.parameters.end() ? *old : choice.parameters.emplace_back()) = std::move(value);
}

std::vector<ParameterInfo> searchable(const PolicyInfo& policy) {
  std::vector<ParameterInfo> parameters = policy.parameters;
  std::erase_if(parameters, [](const ParameterInfo& p) { return p.search == Search::none; });
  return parameters;
}

/// At least one of 0 .. count - 1, and two on average if there are many.
std::vector<std::size_t> pick_some(std::size_t count, Random& random) {
  const std::size_t certain = random.below(count);
  std::vector<std::size_t> picked;
  for (std::size_t i = 0; i < count; ++i) {
    if (i == certain || random.below(count) == 0) picked.push_back(i);
  }
  return picked;
}

}  // namespace

SearchSpace::SearchSpace(const sim::Scenario& scenario, const Config& config)
    : scenario_(scenario), config_(config) {}

bool SearchSpace::has_parameters(const PolicyInfo& policy) { return !searchable(policy).empty(); }

bool SearchSpace::accepts(const PolicyChoice& choice) const {
  Config config = config_;
  config.policy = choice;
  return static_cast<bool>(Router::create(config));
}

PolicyChoice SearchSpace::starting_point(const PolicyInfo& policy) {
  PolicyChoice choice = sim::with_policy(config_, std::string(policy.name)).policy;
  const bool can_borrow =
      config_.plugin.observe &&
      std::ranges::count(policy.parameters, kBorrow.name, &ParameterInfo::name) > 0;
  if (can_borrow && std::ranges::count(choice.parameters, kBorrow.name, &Setting::key) == 0) {
    const bool loaded = accepts(choice);
    choice.parameters.push_back({std::string(kBorrow.name), "true"});
    if (loaded && !accepts(choice)) choice.parameters.pop_back();
  }
  Random unused(0);
  for (const ParameterInfo& parameter : searchable(policy)) {
    if (!accepts(choice)) assign_parameter(choice, draw(choice, parameter, 0, unused));
  }
  return choice;
}

PolicyChoice SearchSpace::scatter(PolicyChoice choice, Random& random) {
  const std::vector<ParameterInfo> parameters = searchable(*find_policy(choice.name));
  for (const std::size_t i : pick_some(parameters.size(), random)) {
    assign_parameter(choice, draw(choice, parameters[i], 1, random));
  }
  return choice;
}

PolicyChoice SearchSpace::nudge(PolicyChoice choice, double step, Random& random) {
  const std::vector<ParameterInfo> parameters = searchable(*find_policy(choice.name));
  for (const std::size_t i : pick_some(parameters.size(), random)) {
    assign_parameter(choice, move(choice, parameters[i], step, random));
  }
  return choice;
}

Setting SearchSpace::draw(const PolicyChoice& choice, const ParameterInfo& parameter, double spread,
                          Random& random) {
  if (parameter.search == Search::shares) {
    return shares_setting(parameter, draw_shares(spread, random));
  }
  if (parameter.search == Search::cutoffs) {
    const std::vector<double> shares = draw_shares(spread, random);
    const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
    std::vector<std::size_t> rungs(shares.size() - 1);
    double below = 0;
    for (std::size_t i = 0; i < rungs.size(); ++i) {
      rungs[i] = ladder(choice).rung_at_work((below += shares[i]) / total);
    }
    return cutoffs_setting(parameter, ladder(choice), rungs);
  }
  const NumberRange range(parameter);
  const double position = 0.5 + spread * (random.uniform() - 0.5);
  if (parameter.search != Search::thresholds) {
    return {std::string(parameter.name), range.text_at(position)};
  }
  std::vector<std::string> items(scenario_.routed_partitions);
  for (std::string& item : items) item = range.text_at(position + spread * wobble(random) / 3);
  return list_setting(parameter, items);
}

Setting SearchSpace::move(const PolicyChoice& choice, const ParameterInfo& parameter, double step,
                          Random& random) {
  const Search search = parameter.search;
  const bool single = search == Search::number || search == Search::integer;
  const std::size_t count =
      single ? 1 : scenario_.routed_partitions - (search == Search::cutoffs ? 1 : 0);
  std::vector<double> values = present_values(choice, parameter, count);
  // A default is not known here, but ranges are declared around it.
  if (values.empty()) return draw(choice, parameter, std::min(1.0, 2 * step), random);
  const std::vector<std::size_t> moved = pick_some(count, random);

  if (search == Search::shares) {
    const double total = std::accumulate(values.begin(), values.end(), 0.0);
    for (const std::size_t i : moved) {
      const double by = 2 * step * wobble(random) * total / static_cast<double>(count);
      values[i] = std::max(0.0, values[i] + by);
    }
    return shares_setting(parameter, values);
  }
  if (search == Search::cutoffs) {
    const SizeLadder& sizes = ladder(choice);
    std::vector<std::size_t> rungs(count);
    std::ranges::transform(values, rungs.begin(),
                           [&](double size) { return sizes.rung_of(Seconds{size}); });
    for (const std::size_t i : moved) {
      const double by = step * wobble(random) * static_cast<double>(sizes.rungs());
      const std::size_t distance = 1 + static_cast<std::size_t>(std::abs(by));
      rungs[i] = by < 0 ? rungs[i] - std::min(rungs[i], distance) : rungs[i] + distance;
    }
    return cutoffs_setting(parameter, sizes, rungs);
  }
  const NumberRange range(parameter);
  std::vector<std::string> items(count);
  std::ranges::transform(values, items.begin(), [](double v) { return fmt::format("{}", v); });
  for (const std::size_t i : moved) {
    items[i] = range.text_at(range.position_of(values[i]) + step * wobble(random));
  }
  return single ? Setting{std::string(parameter.name), items[0]} : list_setting(parameter, items);
}

std::vector<double> SearchSpace::draw_shares(double spread, Random& random) const {
  std::vector<double> shares = Capacities(config_.cluster).shares();
  for (double& share : shares) share *= std::exp(kShareRange * spread * wobble(random));
  return shares;
}

const SizeLadder& SearchSpace::ladder(const PolicyChoice& choice) {
  const SizeMeasure measure = sim::size_measure_of(sim::with_policy(config_, choice.name));
  return ladders_.try_emplace(measure, scenario_, measure).first->second;
}

}  // namespace shunt::tuning
