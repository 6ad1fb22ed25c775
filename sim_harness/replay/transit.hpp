#pragma once

#include <map>

#include "policy_core/policies/probing.hpp"
#include "policy_core/queueing/distribution.hpp"
#include "sim_harness/replay/scheduler.hpp"

namespace shunt::sim {

/// The probing policies' `transfer_delay`: a job that leaves its home is in no queue for a while.
class Transit {
 public:
  explicit Transit(const Config& config) : random_(config.seed ^ 0x7472616e73666572U) {
    if (const auto rules = probing_rules(config)) mean_delay_ = rules->transfer_delay.count();
  }

  bool takes_time() const { return mean_delay_ > 0; }
  bool delays(std::string_view reason) const { return takes_time() && reason == kForwardedReason; }
  void send(const WaitingJob& waiting, double now) {
    jobs_.emplace(now + sample(Exponential{mean_delay_}, random_), waiting);
  }

  double next_arrival() const { return jobs_.empty() ? kNever : jobs_.begin()->first; }
  WaitingJob arrive() { return jobs_.extract(jobs_.begin()).mapped(); }

 private:
  double mean_delay_ = 0;
  Random random_;
  std::multimap<double, WaitingJob> jobs_;
};

}  // namespace shunt::sim
