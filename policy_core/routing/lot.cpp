#include "policy_core/routing/lot.hpp"

#include "policy_core/eligibility/submitter.hpp"

namespace shunt {

Lot::Lot(const JobRequest& request, const JobSize& size, const Position& position)
    : request_(request), size_(size), position_(position), user_(request.user) {
  request_.user = user_;
  request_.comment = request_.name = {};
  if (request.needs == nullptr) return;
  JobNeeds needs = *request.needs;
  if (needs.submitter != nullptr) {
    submitter_ = needs.submitter->weak_from_this().lock();
    if (!submitter_) needs.unverifiable = "an owner who is not known any more";
    needs.submitter = submitter_.get();
  }
  needs_ = std::make_unique<const JobNeeds>(std::move(needs));
  request_.needs = needs_.get();
}

bool Lot::holds(const JobRequest& request, const JobSize& size, const Position& position) const {
  return position == position_ && size.size == size_.size &&
         size.expected_run == size_.expected_run && request.cpus == request_.cpus &&
         request.time_limit == request_.time_limit && request.array_tasks == request_.array_tasks &&
         request.asked == request_.asked && request.user == request_.user &&
         (needs_ ? request.needs != nullptr && *request.needs == *needs_
                 : request.needs == nullptr);
}

bool Lot::lists_home(const Layout& layout) const {
  const auto home = layout.routed_home(request_);
  return home ? position_.listed.contains(*home) : position_.with_default;
}

const Options& Lot::options(const Layout& layout) const {
  if (!options_) {
    options_ = layout.options_for(request_);
    options_->eligible = options_->eligible - position_.avoided;
  }
  return *options_;
}

}  // namespace shunt
