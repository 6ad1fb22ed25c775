#include "shunt/router.hpp"

#include "policy_core/routing/router_core.hpp"
#include "policy_core/support/input_error.hpp"

namespace shunt {
namespace {

template <typename Step>
std::optional<Error> refusal_of(const Step& step) {
  try {
    step();
    return std::nullopt;
  } catch (const InputError& refusal) {
    return refusal.error();
  }
}

}  // namespace

Result<Router> Router::create(const Config& config) {
  try {
    return Router(std::make_unique<Core>(config));
  } catch (const InputError& refusal) {
    return refusal.error();
  }
}

Router::Router(std::unique_ptr<Core> core) : core_(std::move(core)) {}
Router::Router(Router&&) noexcept = default;
Router& Router::operator=(Router&&) noexcept = default;
Router::~Router() = default;

Decision Router::route(const JobRequest& job, Seconds now) { return core_->route(job, now); }

Explanation Router::explain(const JobRequest& job, Seconds now) const {
  return core_->explain(job, now);
}

Plan Router::plan() const { return core_->plan(); }

void Router::observe(const Poll& poll) { core_->observe(poll); }

std::vector<Revision> Router::revise(Seconds now) { return core_->revise(now); }

Seconds Router::quiet_until() const { return core_->quiet_until(); }

bool Router::needs_polls() const { return core_->needs_polls(); }

const Cluster& Router::cluster() const { return core_->cluster(); }

std::optional<Error> Router::update_cluster(Cluster cluster) {
  return refusal_of([&] { core_->update_cluster(std::move(cluster)); });
}

RouterStatus Router::status(Seconds now) const { return core_->status(now); }

std::string Router::save() const { return core_->save(); }

std::optional<Error> Router::restore(std::string_view saved) {
  return refusal_of([&] { core_->restore(saved); });
}

}  // namespace shunt
