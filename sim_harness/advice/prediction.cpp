#include "sim_harness/advice/prediction.hpp"

#include <algorithm>

namespace shunt::advice {
namespace {

/// Converts a simulated mean wait to the scale of real waits. `today` is the simulated wait without
/// any change, and `real` is the logged wait that it corresponds to.
double on_real_scale(double simulated, double today, double real) {
  // A ratio of two waits of a few seconds would blow up whatever it multiplied.
  const double scale = std::clamp(sim::ratio_of(real, today), 0.5, 2.0);
  return std::max(0.0, real + scale * (simulated - today));
}

}  // namespace

const PartitionWaits* Prediction::find(std::string_view partition) const {
  const auto found = std::ranges::find(partitions, partition, &PartitionWaits::name);
  return found != partitions.end() ? &*found : nullptr;
}

Prediction predict(const sim::Scenario& scenario, const tuning::Contender& today,
                   const tuning::Contender& before, const tuning::Contender& after) {
  const sim::WaitCheck& real = today.reality.overall;
  const auto mean_wait = [&](const tuning::Contender& contender) {
    return real.logged.mean * sim::ratio_of(contender.whole.wait.value(), today.whole.wait.value());
  };
  const sim::Change change = sim::change_between(scenario.trace, before.whole, after.whole);
  Prediction prediction{.mean_wait = change.wait,
                        .later_mean_wait = after.effect.wait.ratio_to(before.effect.wait),
                        .slowdown = change.slowdown,
                        .wait_before = mean_wait(before),
                        .wait_after = mean_wait(after),
                        .users = change.users.size(),
                        .losing_users = change.losing_users(),
                        .lost_before = change.lost_before,
                        .lost_after = change.lost_after};
  prediction.seconds_saved =
      (prediction.wait_before - prediction.wait_after) * static_cast<double>(real.jobs);
  for (PartitionIndex p = 0; p < today.waits_at_home.size(); ++p) {
    const sim::WaitCheck& check = today.reality.partitions[p];
    if (!today.waits_at_home[p] || check.jobs == 0 || check.far_apart()) continue;
    const auto scaled = [&](const tuning::Contender& contender) {
      return on_real_scale(contender.waits_at_home[p]->value(), today.waits_at_home[p]->value(),
                           check.logged.mean);
    };
    prediction.partitions.push_back({scenario.machine.partitions[p].name, scaled(before),
                                     scaled(after),
                                     after.waits_at_home[p]->ratio_to(*before.waits_at_home[p])});
  }
  return prediction;
}

}  // namespace shunt::advice
