#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

// Closed forms for Wang and Morris's taxonomy of load sharing, mostly from their Appendix B.
// Arrivals are Poisson, the mean service time is 1, and `load`, which is below 1, is each server's
// utilisation. Service is exponential unless a function says otherwise.
namespace shunt::taxonomy {

/// Global FCFS, the yardstick: M/M/K.
double fcfs_response(std::size_t servers, double load);

/// How the merged streams of cyclic splitting are turned into one renewal stream.
enum class Superposition : std::uint8_t {
  stationary_interval,  ///< Approximation I
  markov,               ///< Approximation II
};

/// B.1: the squared coefficient of variation of the gaps between arrivals at one server.
double cyclic_splitting_variability(std::size_t servers, double load,
                                    std::span<const double> source_shares, Superposition method);
/// B.1: the mean response at a server whose gaps are shifted exponential with that variability.
double renewal_response(double load, double variability);

/// B.2: an interpolation between light and heavy traffic.
double shortest_queue_wait(std::size_t servers, double load);

/// B.3: the Q-factor of exhaustive cyclic service. It is that of serving the longest queue too, if
/// a rare source loses every tie.
double exhaustive_service_q(std::size_t servers, double load);
/// The Q-factor of serving the longest queue with ties broken at random, as the paper defines it.
double longest_queue_q(std::size_t servers, double load);
double random_splitting_q(std::size_t servers, double load);
/// For source and server partition, whose worst case is all jobs on the smallest group of servers.
double fixed_partition_q(std::size_t servers, double load, std::size_t smallest_group);

/// B.5: the mean wait with constant service, under global FCFS or round robin alike.
double constant_service_wait(std::size_t servers, double load);

/// B.7: the mean wait at one server that gets its jobs in batches of a fixed size.
double batch_wait(double load, std::size_t batch);

}  // namespace shunt::taxonomy
