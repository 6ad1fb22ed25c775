#include "shunt/router.hpp"

#include "policy_core/routing/router_core.hpp"
#include "policy_core/support/input_error.hpp"

namespace shunt {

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

Plan Router::plan() const { return core_->plan(); }

void Router::observe(const Poll& poll) { core_->observe(poll); }

std::string Router::save() const { return core_->save(); }

std::optional<Error> Router::restore(std::string_view saved) {
  try {
    core_->restore(saved);
    return std::nullopt;
  } catch (const InputError& refusal) {
    return refusal.error();
  }
}

}  // namespace shunt
