#include "sim_harness/papers/taxonomy/closed_forms.hpp"

#include <cmath>

#include "policy_core/queueing/roots.hpp"
#include "policy_core/queueing/station.hpp"

namespace shunt::taxonomy {
namespace {

double pooled_wait(std::size_t servers, double load) {
  const auto count = static_cast<double>(servers);
  return Station{count}.mean_wait(count * load);
}

/// The probability that no arrival of an Erlang stream falls in a window that holds `phases_due`
/// phases on average.
double erlang_gap_survival(std::size_t phases, double phases_due) {
  double poisson = std::exp(-phases_due);
  double survival = 0;
  for (std::size_t done = 0; done < phases; ++done) {
    survival += poisson * static_cast<double>(phases - done) / static_cast<double>(phases);
    poisson *= phases_due / static_cast<double>(done + 1);
  }
  return survival;
}

/// For one gap of the merged stream, whose mean is 1: its second moment is twice the mean time from
/// a random instant to the next arrival.
double stationary_interval_variability(std::size_t phases, std::span<const double> shares) {
  constexpr double kStep = 1e-3;
  double time_to_next = 0;
  double survival = 1;
  for (int step = 0; survival > 1e-12; ++step) {
    survival = 1;
    for (const double share : shares) {
      const double phase_rate = share * static_cast<double>(phases);
      survival *= erlang_gap_survival(phases, phase_rate * (step + 0.5) * kStep);
    }
    time_to_next += survival * kStep;
  }
  return 2 * time_to_next - 1;
}

/// The mean of max(0, N - bound) for a Poisson N whose mean is below the bound.
double poisson_excess(double mean, double bound) {
  double probability = std::exp(bound * std::log(mean) - mean - std::lgamma(bound + 1));
  double excess = 0;
  for (int over = 1; probability > 1e-18; ++over) {
    probability *= mean / (bound + over);
    excess += over * probability;
  }
  return excess;
}

}  // namespace

double fcfs_response(std::size_t servers, double load) { return 1 + pooled_wait(servers, load); }

double cyclic_splitting_variability(std::size_t servers, double load,
                                    std::span<const double> source_shares, Superposition method) {
  const auto sources = static_cast<double>(source_shares.size());
  const bool markov = method == Superposition::markov;
  const double weight =
      1 / (1 + sources * (markov ? 2.1 * std::pow(1 - load, 1.8) : 6 * std::pow(1 - load, 2.2)));
  const double short_run = markov ? 1 : stationary_interval_variability(servers, source_shares);
  return weight / static_cast<double>(servers) + (1 - weight) * short_run;
}

double renewal_response(double load, double variability) {
  const double spread = std::sqrt(variability) / load;
  const double shift = 1 / load - spread;
  // G/M/1: the response is exponential, with the rate r at which the gaps' transform is 1 - r.
  const auto excess = [&](double rate) {
    return std::exp(-rate * shift) / (1 + rate * spread) - (1 - rate);
  };
  return 1 / find_root(excess, (1 - load) / 2, 1, 1e-12);
}

double shortest_queue_wait(std::size_t servers, double load) {
  const auto count = static_cast<double>(servers);
  return pooled_wait(servers, load) * (count - (count - 1) * load);
}

double exhaustive_service_q(std::size_t servers, double load) {
  return fcfs_response(servers, load) / (1 + pooled_wait(servers, load) / (1 - load));
}

double longest_queue_q(std::size_t servers, double load) {
  // The rare job waits until the other queue is empty, or holds one job and loses the toss. Solving
  // the chain of that queue's length scales its wait under strict priority by this factor.
  const double ties = 1 - 2 * load * (1 - load) / (2 + load);
  return fcfs_response(servers, load) / (1 + ties * pooled_wait(servers, load) / (1 - load));
}

double random_splitting_q(std::size_t servers, double load) {
  return fcfs_response(servers, load) * (1 - load);
}

double fixed_partition_q(std::size_t servers, double load, std::size_t smallest_group) {
  const double group_load =
      load * static_cast<double>(servers) / static_cast<double>(smallest_group);
  return group_load < 1 ? fcfs_response(servers, load) / fcfs_response(smallest_group, group_load)
                        : 0;
}

double constant_service_wait(std::size_t servers, double load) {
  // Crommelin's series for the mean queue length, and then Little's law.
  const auto count = static_cast<double>(servers);
  double queued = 0;
  double term = 1;
  for (int periods = 1; term > 1e-12; ++periods) {
    term = poisson_excess(periods * count * load, periods * count) / periods;
    queued += term;
  }
  return queued / (count * load);
}

double batch_wait(double load, std::size_t batch) {
  const auto size = static_cast<double>(batch);
  const Station whole_batches{1, size, 1 / std::sqrt(size)};
  return whole_batches.mean_wait(load / size) + (size - 1) / 2;
}

}  // namespace shunt::taxonomy
