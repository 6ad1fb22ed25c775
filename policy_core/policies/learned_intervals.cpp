#include "policy_core/policies/learned_intervals.hpp"

#include "policy_core/policies/selection.hpp"
#include "policy_core/policies/size_intervals.hpp"

namespace shunt {

LearnedIntervals::LearnedIntervals(const SettingReader& parameters, const Cluster& cluster,
                                   double tolerance)
    : tolerance_(tolerance) {
  if (const auto cutoffs = parameters.find("cutoffs")) initial_ = read_cutoffs(*cutoffs, cluster);
  if (const auto given = parameters.find("tolerance")) tolerance_ = given->number(0, 1);
}

Plan LearnedIntervals::plan(const PlanInput& input) const {
  const std::vector<Cutoff>& cutoffs = input.current.cutoffs;
  const bool learned = input.current.learned && cutoffs.size() + 1 == input.capacities.size();
  // Learned cutoffs outlast a spell in which no partition is up.
  if (input.workload == nullptr) return learned ? input.current : Plan{.cutoffs = initial_};
  const std::vector<SizeBin>& sizes = input.workload->sizes;
  const WorkBounds current = learned ? bounds_of(sizes, cutoffs) : WorkBounds{};
  const WorkBounds next = next_bounds(input, current);
  return {.cutoffs = next == current ? cutoffs : cutoffs_of(sizes, next), .learned = true};
}

Choice LearnedIntervals::choose(const Situation& situation) const {
  return choose_by_interval(situation);
}

SearchedIntervals::SearchedIntervals(const SettingReader& parameters, const Cluster& cluster,
                                     IntervalGoal goal)
    : LearnedIntervals(parameters, cluster, 0.1),
      goal_(goal),
      headroom_(read_headroom(parameters)) {}

Plan SearchedIntervals::plan(const PlanInput& input) const {
  Plan next = LearnedIntervals::plan(input);
  if (input.workload != nullptr && offered_load(input) >= 1) next.note = kSaturated;
  return next;
}

WorkBounds SearchedIntervals::next_bounds(const PlanInput& input, const WorkBounds& current) const {
  // Near saturation the model would move the cutoffs for every ripple in the rate.
  constexpr double kHighestLoad = 0.95;
  constexpr double kResolution = 1e-4;
  // With many CPUs to spare, predicted waits are minute and differ by large factors.
  constexpr double kNegligibleSlowdown = 0.001;

  const SizeMix sizes = SizeMix::of(input.workload->sizes);
  IntervalSearch search{sizes, input.capacities, input.workload->arrival_rate * headroom_};
  if (search.load() > kHighestLoad) search.arrival_rate *= kHighestLoad / search.load();
  const double negligible =
      kNegligibleSlowdown * (goal_ == IntervalGoal::mean_wait ? sizes.all().mean_run() : 1);
  const double present = current.empty() ? kInfinite : search.cost(goal_, current);
  if (present <= negligible) return current;
  WorkBounds next = equal_load_bounds(input.capacities);
  if (search.cost(goal_, next) > negligible) next = search.best(goal_, kResolution);
  if (present == kInfinite) return next;
  // With many CPUs the prediction is so steep that mere noise in the sizes promises a large gain.
  if (work_is_within(current, next, tolerance() / 10)) return current;
  if (present <= search.cost(goal_, next) * (1 + tolerance())) return current;
  return next;
}

IntervalGoal read_interval_objective(const SettingReader& parameters) {
  const auto objective = parameters.find("objective");
  return objective && objective->choice({"slowdown", "wait"}) == 1 ? IntervalGoal::mean_wait
                                                                   : IntervalGoal::mean_slowdown;
}

}  // namespace shunt
