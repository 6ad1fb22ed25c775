#pragma once

#include "shunt/seconds.hpp"

namespace shunt::plugin {

/// Due at first, and then whenever the given wait has passed or the clock has been set back.
class Timer {
 public:
  bool due(Seconds now) const { return now < set_ || now >= set_ + wait_; }
  void set(Seconds now, Seconds wait) {
    set_ = now;
    wait_ = wait;
  }

 private:
  Seconds set_ = -kUnlimited;
  Seconds wait_{};
};

}  // namespace shunt::plugin
