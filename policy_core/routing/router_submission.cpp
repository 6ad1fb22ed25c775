// The Router's answer to a submission. It runs inside slurmctld's locks.

#include "policy_core/routing/offers.hpp"
#include "policy_core/routing/router_core.hpp"

namespace shunt {

std::shared_ptr<const Layout> Router::Core::current_layout() const {
  const Lock lock(mutex_);
  return layout_;
}

Decision Router::Core::route(const JobRequest& job, Seconds now) {
  Intake intake(current_layout(), job);
  take_in(intake, now);
  Lock lock(mutex_);
  if (!trusted_until_) trusted_until_ = now + usual_trust();
  const JobSize size = sizer_.measure(job);
  Decision decision = decide(job, size, intake, now, policy_states_[size.width.resource]);
  lock.unlock();
  settle(intake, decision);
  if (!uses_load_ || job.held) return decision;
  const Layout& layout = *intake.layout;
  const PartitionList bound_for =
      decision.partitions.empty() ? layout.fastest_first(job.asked) : decision.partitions;
  const Footprint footprint = footprint_of(job, size, layout);
  lock.lock();
  view_.add({now, bound_for, static_cast<double>(job.array_tasks), footprint}, layout.capacities());
  return decision;
}

Explanation Router::Core::explain(const JobRequest& job, Seconds now) const {
  Intake intake(current_layout(), job);
  take_in(intake, now);
  Lock lock(mutex_);
  const JobSize size = sizer_.measure(job);
  PolicyState policy_state = policy_states_[size.width.resource];
  Explanation explanation{decide(job, size, intake, now, policy_state)};
  lock.unlock();
  settle(intake, explanation.decision);
  const Layout& layout = *intake.layout;
  JobRequest judged = job;
  if (exemptions_.of(job) == Outcome::explicit_partition) judged.asked = {};
  for (PartitionIndex p = 0; p < layout.capacities().size(); ++p) {
    explanation.objections.push_back(layout.eligibility().objection(judged, p));
  }
  return explanation;
}

void Router::Core::take_in(Intake& intake, Seconds now) const {
  intake.mode = mode_at(settings_, seed_, now);
  intake.left_alone =
      intake.mode == Mode::revert ? Outcome::reverted : exemptions_.of(intake.assessment.job());
  if (intake.left_alone) return;
  if (intake.mode != Mode::enforce && settings_.mode != Mode::shadow) {
    // So that no job is refused in one period of a trial that would run in the next.
    const HomeState home = intake.assessment.home().state;
    if (home == HomeState::cannot_run || home == HomeState::resting) {
      intake.mode = Mode::fallback;
    } else if (intake.mode == Mode::fallback) {
      intake.left_alone = Outcome::runs_at_home;
      return;
    }
  }
  intake.options = intake.layout->options_for(intake.assessment);
  if (intake.options.eligible.empty()) intake.left_alone = Outcome::no_eligible_partition;
  if (!uses_load_) return;
  Lock lock(mutex_);
  const std::shared_ptr<const FreeNodes> free_nodes =
      intake.layout == layout_ ? free_nodes_ : nullptr;
  lock.unlock();
  if (free_nodes) intake.room = intake.assessment.with_room(intake.options.eligible, *free_nodes);
}

Decision Router::Core::decide(const JobRequest& job, const JobSize& size, const Intake& intake,
                              Seconds now, PolicyState& policy_state) const {
  Decision decision{.size = size.size, .shadow = intake.mode == Mode::shadow};
  if (nudge_scale_.max() > 0 && intake.mode != Mode::fallback && exemptions_.may_nudge(job)) {
    decision.nudge = nudge_scale_.for_work(sizer_.work(job));
  }
  if (intake.left_alone) {
    decision.outcome = *intake.left_alone;
    decision.reason =
        decision.outcome == Outcome::no_eligible_partition ? "no eligible partition" : "left alone";
    return decision;
  }
  const Layout& layout = *intake.layout;
  const bool blind =
      uses_load_ && !loads_current(now) && !policy_->lists_all_eligible(layout.capacities());
  const Choice choice =
      intake.mode == Mode::fallback || blind
          ? Choice{layout.fastest_first(intake.options.eligible),
                   intake.mode == Mode::fallback ? kFallbackReason : "no live data"}
          : choose(job, size, intake, policy_state);
  decision.partitions = choice.partitions;
  decision.reason = choice.reason;
  decision.outcome = decision.shadow ? Outcome::shadowed : Outcome::routed;
  return decision;
}

Choice Router::Core::choose(const JobRequest& job, const JobSize& size, const Intake& intake,
                            PolicyState& policy_state) const {
  const Layout& layout = *intake.layout;
  const Options& options = intake.options;
  const PartitionSet room =
      with_enough_idle(intake.room, view_.loads(), footprint_of(job, size, layout));
  std::vector<PartitionLoad> gpu_loads;
  const Situation situation = situation_of(job, size, options, room, layout, view_.loads(), plans_,
                                           policy_state, gpu_loads);
  const Choice choice = policy_->choose(situation);
  if ((choice.partitions.members() & options.on_offer).empty()) return choice;
  PartitionList list = layout.standing(options, choice.partitions);
  const auto offer = offer_at_submission(situation, options, list, choice.partitions);
  if (offer) list.push_back(*offer);
  return {list, offer ? kOfferReason : kAwaitsOfferReason};
}

void Router::Core::settle(Intake& intake, Decision& decision) const {
  if (intake.left_alone) return;
  Listing listing = intake.layout->list(intake.assessment, intake.options, decision.partitions,
                                        info_->keeps_home);
  if (decision.reason == kOfferReason &&
      (listing.partitions.members() & intake.options.on_offer).empty()) {
    decision.reason = kAwaitsOfferReason;
  }
  decision.partitions = listing.partitions;
  decision.with_default = listing.with_default;
  decision.time_limit = listing.time_limit;
  decision.on_offer = intake.options.on_offer;
  decision.stretch = listing.stretch;
  decision.qos = std::move(listing.qos);
  decision.drops_gpu_type = intake.assessment.uses_stand_in();
}

}  // namespace shunt
