#include "policy_core/queueing/response_function.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "policy_core/queueing/roots.hpp"

namespace shunt {

double ResponseFunction::rate_at(double level) const {
  const double idle = (*this)(0);
  if (!(level > idle)) return 0;
  if (level == kInfinite) return saturation_rate;
  // The logarithm of the wait is nearly linear in the log-odds of the utilisation.
  const auto rate = [&](double log_odds) { return saturation_rate / (1 + std::exp(-log_odds)); };
  const auto excess = [&](double log_odds) {
    return std::log(std::max(cost(rate(log_odds)) - idle, 1e-18 * idle) / (level - idle));
  };
  return rate(find_root(excess, -30, 20, 1e-10));
}

double ResponseFunction::slope(double rate) const {
  const double step = 1e-5 * std::min(rate, saturation_rate - rate);
  const double below = rate - step;
  const double above = rate + step;
  return above > below ? (cost(above) - cost(below)) / (above - below) : kInfinite;
}

ResponseFunction queue_response(const Station& station) {
  return {[station](double rate) { return station.service_time + station.mean_wait(rate); },
          station.saturation_rate()};
}

ResponseFunction measured_response(std::vector<MeasuredPoint> points) {
  const double most = points.back().rate;
  return {[points = std::move(points)](double rate) {
            const auto next = std::ranges::lower_bound(points.begin(), points.end() - 1, rate, {},
                                                       &MeasuredPoint::rate);
            if (next == points.begin()) return next->response;
            const MeasuredPoint& last = next[-1];
            return std::lerp(last.response, next->response,
                             (rate - last.rate) / (next->rate - last.rate));
          },
          most};
}

ResponseFunction tail_cost(const Station& station, double deadline) {
  return {[=](double rate) {
            const double log_tail = station.log_tail(rate, deadline);
            return log_tail < 0 ? -deadline / log_tail : kInfinite;
          },
          station.saturation_rate()};
}

ResponseFunction with_own_load(ResponseFunction function, double load) {
  if (load == 0) return function;
  const double own = load * function.saturation_rate;
  const double left = function.saturation_rate - own;
  return {[own, whole = std::move(function)](double rate) { return whole(own + rate); }, left};
}

ResponseFunction derated(ResponseFunction function, double part) {
  const double most = part * function.saturation_rate;
  return {[part, whole = std::move(function)](double rate) { return whole(rate / part); }, most};
}

ResponseFunction marginal_cost(ResponseFunction function) {
  const double most = function.saturation_rate;
  return {[mean = std::move(function)](double rate) {
            return mean(rate) + (rate > 0 ? rate * mean.slope(rate) : 0);
          },
          most};
}

}  // namespace shunt
