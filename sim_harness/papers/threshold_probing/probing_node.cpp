#include "sim_harness/papers/threshold_probing/probing_node.hpp"

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <vector>

namespace shunt {
namespace {

using Block = Eigen::Matrix2d;
using Level = Eigen::RowVector2d;

Block block_of(double stay_free, double to_awaiting, double to_free, double stay_awaiting) {
  return (Block() << stay_free, to_awaiting, to_free, stay_awaiting).finished();
}

/// With many servers the node is almost never below this level: the odds are under 1e-17.
std::size_t lowest_level(const NodeChain& chain) {
  const double usual =
      std::min(static_cast<double>(chain.servers), chain.arrivals_with_room / chain.service_rate);
  return static_cast<std::size_t>(std::max(0.0, usual - 9 * std::sqrt(usual)));
}

/// The blocks of the generator. From level `top` on they repeat.
struct Generator {
  const NodeChain& chain;
  std::size_t full = chain.servers + chain.threshold;
  std::size_t top = full + 1;
  std::size_t bottom = lowest_level(chain);

  double busy(std::size_t level) const {
    return static_cast<double>(std::min(level, chain.servers));
  }

  Block up(std::size_t level) const {
    const double arrivals = level < full ? chain.arrivals_with_room : chain.arrivals_without_room;
    return block_of(arrivals, 0, chain.transfer_rate, arrivals);
  }

  Block down(std::size_t level) const {
    if (level == bottom) return Block::Zero();
    const double rate =
        busy(level) * chain.service_rate + (level > full ? chain.surrender_rate : 0);
    const double fetching = level <= full ? rate * chain.fetch_probability : 0;
    return block_of(rate - fetching, fetching, 0, rate);
  }

  double starts_awaiting(std::size_t level) const {
    if (level >= full) return 0;
    return chain.offer_rate + chain.idle_fetch_rate * static_cast<double>(full - level);
  }

  /// R: the least solution of up + R local + R^2 down = 0, which is lower triangular.
  Block tail_ratio() const {
    const double in = chain.arrivals_without_room;
    const double out = down(top)(1, 1);
    const double leaving = in + out + chain.transfer_rate;
    const double awaiting = 2 * in / (leaving + std::sqrt(leaving * leaving - 4 * in * out));
    return block_of(in / out, 0, chain.transfer_rate / (out * (1 - awaiting)), awaiting);
  }

  /// The changes of phase at a level, with each excursion above it counted as one step.
  Block censored(std::size_t level, const Block& ratio_above) const {
    const Block returns = ratio_above * down(level + 1);
    const double to_awaiting = returns(0, 1) + starts_awaiting(level);
    const double falling = down(level)(1, 1);
    // Taking the diagonal from the row sums avoids cancellation when transfers are very fast.
    return block_of(-to_awaiting - falling, to_awaiting, returns(1, 0), -returns(1, 0) - falling);
  }
};

void scale(NodeState& state, double factor) {
  for (double* sum :
       {&state.jobs, &state.busy_servers, &state.awaiting, &state.without_room, &state.with_surplus,
        &state.receptive, &state.free_places, &state.receptive_endings}) {
    *sum *= factor;
  }
}

}  // namespace

std::optional<NodeState> solve_node(const NodeChain& chain) {
  const Generator generator{chain};
  const std::size_t top = generator.top;
  if (chain.arrivals_without_room >= generator.down(top)(1, 1)) return std::nullopt;

  // p[n + 1] = p[n] ratios[n - bottom]
  const std::size_t bottom = generator.bottom;
  std::vector<Block> ratios(top - bottom + 1, generator.tail_ratio());
  for (std::size_t level = top; level > bottom; --level) {
    ratios[level - bottom - 1] =
        -generator.up(level - 1) * generator.censored(level, ratios[level - bottom]).inverse();
  }
  const Block lowest = generator.censored(bottom, ratios.front());
  Level mass(lowest(1, 0), lowest(0, 1));
  if (mass.sum() == 0) mass(0) = 1;  // No job ever comes.
  mass /= mass.sum();

  NodeState state;
  double total = 0;
  for (std::size_t level = bottom; level < top; ++level) {
    total += mass.sum();
    state.jobs += static_cast<double>(level) * mass.sum();
    state.busy_servers += generator.busy(level) * mass.sum();
    state.awaiting += mass(1);
    state.receptive_endings += generator.busy(level) * chain.service_rate * mass(0);
    if (level < generator.full) {
      state.receptive += mass(0);
      state.free_places += static_cast<double>(generator.full - level) * mass(0);
    } else {
      state.without_room += mass.sum();
    }
    mass = mass * ratios[level - bottom];
    // With many servers the levels span more than the range of a double.
    if (constexpr double kLarge = 1e100; mass.sum() > kLarge) {
      mass /= kLarge;
      total /= kLarge;
      scale(state, 1 / kLarge);
    }
  }
  const Block geometric_sum = (Block::Identity() - ratios.back()).inverse();
  const Level tail = mass * geometric_sum;
  state.jobs += static_cast<double>(generator.full) * tail.sum() + (tail * geometric_sum).sum();
  state.busy_servers += generator.busy(top) * tail.sum();
  state.awaiting += tail(1);
  state.without_room += tail.sum();
  state.with_surplus = tail.sum();
  scale(state, 1 / (total + tail.sum()));
  return state;
}

}  // namespace shunt
