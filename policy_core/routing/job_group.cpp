#include "policy_core/routing/job_group.hpp"

#include "policy_core/eligibility/guests.hpp"

namespace shunt {
namespace {

/// A poll's jobs are read a little after it began, so their earliest start is a little ahead.
constexpr Seconds kSoon = std::chrono::minutes{1};

/// The needs without the owner, and on a clock that does not depend on when they were read.
JobNeeds timeless(JobNeeds needs, Seconds now) {
  needs.submitter = nullptr;
  if (!needs.earliest_start) return needs;
  if (needs.time_to_deadline) {
    needs.time_to_deadline =
        std::chrono::round<std::chrono::seconds>(*needs.earliest_start + *needs.time_to_deadline);
  }
  if (*needs.earliest_start <= now + kSoon) needs.earliest_start = Seconds{0};
  return needs;
}

bool are_alike(const JobNeeds& one, const JobNeeds& other, Seconds now) {
  if (one.submitter == other.submitter && one.earliest_start == other.earliest_start)
    return one == other;
  const bool same_owner = one.submitter == nullptr || other.submitter == nullptr
                              ? one.submitter == other.submitter
                              : one.submitter->is_same_owner(*other.submitter);
  return same_owner && timeless(one, now) == timeless(other, now);
}

}  // namespace

JobGroup::JobGroup(const JobRequest& request, const JobSize& size, const Position& position)
    : request_(request),
      size_(size),
      position_(position),
      user_(request.user),
      name_(position.name_forbids_overflow ? request.name : "") {
  request_.user = user_;
  request_.name = name_;
  request_.comment = opts_in(request) ? kOptIn : "";
  if (request.needs == nullptr) return;
  needs_ = std::make_unique<JobNeeds>(*request.needs);
  request_.needs = needs_.get();
  keep_owner(needs_->submitter);
}

void JobGroup::keep_owner(const Submitter* owner) {
  if (owner == nullptr) return;
  owner_ = owner->weak_from_this().lock();
  if (!owner_) needs_->unverifiable = "an owner who is not known any more";
  needs_->submitter = owner_.get();
}

bool JobGroup::holds(const JobRequest& request, const JobSize& size, const Position& position,
                     Seconds now) const {
  return position == position_ && size.size == size_.size &&
         size.expected_run == size_.expected_run && request.cpus == request_.cpus &&
         request.time_limit == request_.time_limit && request.array_tasks == request_.array_tasks &&
         request.asked == request_.asked && request.user == request_.user &&
         request.preempted == request_.preempted && opts_in(request) == opts_in(request_) &&
         (needs_ ? request.needs != nullptr && are_alike(*request.needs, *needs_, now)
                 : request.needs == nullptr);
}

bool JobGroup::refresh_owner(const JobRequest& request) {
  if (!owner_ || request.needs->submitter->facts() == owner_->facts()) return false;
  keep_owner(request.needs->submitter);
  return true;
}

void JobGroup::advance_to(Seconds now) {
  if (!needs_ || !needs_->earliest_start || *needs_->earliest_start >= now) return;
  if (needs_->time_to_deadline) *needs_->time_to_deadline -= now - *needs_->earliest_start;
  needs_->earliest_start = now;
}

bool JobGroup::lists_home(const Layout& layout) const {
  if (!layout.routed_home(request_)) return position_.with_default;
  return !(position_.listed & layout.home_tiers(request_)).empty();
}

bool JobGroup::is_excused_at_home(const Layout& layout) const {
  return position_.pending != Pending::stuck && lists_home(layout) &&
         options(layout).home.state == HomeState::cannot_run;
}

const Options& JobGroup::options(const Layout& layout) const {
  if (!options_) {
    Assessment job(layout.eligibility(), request_);
    options_ = layout.options_for(job);
    options_->eligible = options_->eligible - position_.avoided;
  }
  return *options_;
}

}  // namespace shunt
