#include "policy_core/queueing/allocation.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "policy_core/queueing/roots.hpp"

namespace shunt {
namespace {

/// The arrival rate at each partition.
struct Flows {
  std::vector<double> rates;
  double total = 0;
};

Flows flows_at(std::span<const ResponseFunction> functions, double level) {
  Flows flows;
  flows.rates.reserve(functions.size());
  for (const ResponseFunction& function : functions) {
    flows.total += flows.rates.emplace_back(function.rate_at(level));
  }
  return flows;
}

}  // namespace

double saturation_rate(std::span<const ResponseFunction> functions) {
  return flows_at(functions, kInfinite).total;
}

Allocation min_max_allocation(std::span<const ResponseFunction> functions, double rate) {
  Flows above = flows_at(functions, kInfinite);
  Allocation allocation{.saturated = !(rate < above.total * (1 - kRateResolution))};
  rate = std::max(rate, above.total * kRateResolution);

  // A partition comes into use when the others' cost reaches its own when idle.
  std::map<double, Flows> activations;
  for (const ResponseFunction& function : functions) {
    const auto [entry, is_new] = activations.try_emplace(function(0));
    if (is_new) entry->second = flows_at(functions, entry->first);
    allocation.activation_rates.push_back(entry->second.total);
  }
  if (allocation.saturated) {
    for (const double most : above.rates) {
      allocation.shares.push_back(most > 0 ? most / above.total : 0);
    }
    return allocation;
  }

  const auto last = std::find_if(activations.rbegin(), activations.rend(),
                                 [&](const auto& entry) { return entry.second.total < rate; });
  Flows below = last->second;
  const auto surplus = [&, idle = last->first](double log_wait) {
    Flows flows = flows_at(functions, idle * (1 + std::exp(log_wait)));
    const double difference = flows.total / rate - 1;
    (difference < 0 ? below : above) = std::move(flows);
    return difference;
  };
  find_root(surplus, -18, 40, 1e-6);
  // Large partitions take a wide range of rates at one cost, so the two sides may still be apart.
  const double between = (rate - below.total) / (above.total - below.total);
  for (std::size_t i = 0; i < functions.size(); ++i) {
    allocation.shares.push_back(std::lerp(below.rates[i], above.rates[i], between));
  }
  const double sum = std::accumulate(allocation.shares.begin(), allocation.shares.end(), 0.0);
  for (double& share : allocation.shares) share /= sum;
  return allocation;
}

Allocation min_mean_allocation(std::span<const ResponseFunction> functions, double rate) {
  std::vector<ResponseFunction> marginal(functions.size());
  std::ranges::transform(functions, marginal.begin(), marginal_cost);
  return min_max_allocation(marginal, rate);
}

double mean_cost(std::span<const ResponseFunction> functions, std::span<const double> shares,
                 double rate) {
  double mean = 0;
  for (std::size_t i = 0; i < shares.size(); ++i) {
    if (shares[i] > 0) mean += shares[i] * functions[i](shares[i] * rate);
  }
  return mean;
}

double worst_cost(std::span<const ResponseFunction> functions, std::span<const double> shares,
                  double rate) {
  double worst = 0;
  for (std::size_t i = 0; i < shares.size(); ++i) {
    if (shares[i] > 0) worst = std::max(worst, functions[i](shares[i] * rate));
  }
  return worst;
}

Sensitivity min_max_sensitivity(std::span<const ResponseFunction> functions,
                                std::span<const double> shares, double rate) {
  std::vector<double> give(shares.size());  // The rate that a partition takes per unit of cost.
  for (std::size_t i = 0; i < shares.size(); ++i) {
    if (shares[i] > 0) give[i] = 1 / functions[i].slope(shares[i] * rate);
  }
  Sensitivity sensitivity{1 / std::accumulate(give.begin(), give.end(), 0.0)};
  for (std::size_t i = 0; i < shares.size(); ++i) {
    sensitivity.shares.push_back((give[i] * sensitivity.cost - shares[i]) / rate);
  }
  return sensitivity;
}

}  // namespace shunt
