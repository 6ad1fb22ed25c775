#include "policy_core/queueing/station.hpp"

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>

namespace shunt {

double erlang_c(double servers, double offered) {
  if (!(offered < servers)) return 1;
  if (offered <= 0) return 0;
  if (servers == 1) return offered;
  // Erlang's loss formula as a ratio of gamma functions costs the same for any number of servers.
  namespace policies = boost::math::policies;
  using InDoubles = policies::policy<policies::promote_double<false>,
                                     policies::overflow_error<policies::ignore_error>,
                                     policies::evaluation_error<policies::ignore_error>>;
  const double density = boost::math::gamma_p_derivative(servers + 1, offered, InDoubles{});
  if (!(density > 0)) return 0;
  const double loss = density / boost::math::gamma_q(servers + 1, offered, InDoubles{});
  return servers * loss / (servers - offered * (1 - loss));
}

double Station::delay(double rate) const {
  if (rate >= saturation_rate()) return kInfinite;
  return (1 + variation * variation) / (2 * (saturation_rate() - rate));
}

double Station::mean_wait(double rate) const {
  return rate >= saturation_rate() ? kInfinite : wait_probability(rate) * delay(rate);
}

double Station::log_tail(double rate, double deadline) const {
  if (rate >= saturation_rate()) return 0;
  const double waits = wait_probability(rate);
  const double services = deadline / service_time;
  const double delays = deadline / delay(rate);
  const double fewer = std::min(services, delays);
  const double gap = std::abs(services - delays);
  const double overlap = gap > 0 ? -std::expm1(-gap) / gap : 1;
  const double without_wait = std::log1p(-waits) - services;
  const double with_wait = std::log(waits) - fewer + std::log1p(fewer * overlap);
  const double larger = std::max(without_wait, with_wait);
  return larger + std::log1p(std::exp(std::min(without_wait, with_wait) - larger));
}

Station station_of(const Capacity& capacity, double mean_cpus, double mean_work, double variation) {
  const double servers = std::max(1.0, capacity.own_cpus / std::max(1.0, mean_cpus));
  return {servers, capacity.rate() > 0 ? servers * mean_work / capacity.rate() : kInfinite,
          variation};
}

}  // namespace shunt
