#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "shunt/seconds.hpp"

namespace shunt {

/// Jobs per second, with exponential forgetting and no bias from a recent start.
class ArrivalRate {
 public:
  struct State {
    double jobs = 0;  ///< Decayed to `last`.
    Seconds first{};
    Seconds last{};
  };

  explicit ArrivalRate(Seconds half_life) : memory_(half_life / std::numbers::ln2) {}

  void add(Seconds time, double jobs) {
    if (state_.jobs == 0) state_.first = state_.last = time;
    state_.jobs = state_.jobs * remaining(time - state_.last) + jobs;
    state_.first = std::min(state_.first, time);
    state_.last = std::max(state_.last, time);
  }

  double at(Seconds now) const {
    const Seconds window = memory_ * (1 - remaining(std::max(now, state_.last) - state_.first));
    return window.count() > 0 ? state_.jobs * remaining(now - state_.last) / window.count() : 0;
  }

  const State& state() const { return state_; }
  void assign(const State& state) { state_ = state; }

 private:
  double remaining(Seconds age) const { return std::exp(-std::max(0.0, age / memory_)); }

  Seconds memory_;
  State state_;
};

}  // namespace shunt
