#include "plugin/observer/config_source.hpp"

#include "policy_core/status/user_ids.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::plugin {
namespace {

constexpr Seconds kBetweenUserLookups = std::chrono::minutes{10};
constexpr Seconds kBetweenUserRetries = std::chrono::minutes{1};

}  // namespace

std::optional<Config> ConfigSource::check() {
  if (auto edit = watch_.check(controller_.now())) {
    problems_.forget(Topic::configuration);
    written_ = value_or_throw(std::move(*edit));
    written_->cluster.strict = true;
    // The off switch has to see the queue, also at a site that forbids polls.
    written_->plugin.observe |= written_->plugin.mode == Mode::revert;
    problems_.forget(Topic::users);
    return resolve(*written_);
  }
  if (!written_ || !lookup_timer_.due(controller_.now())) return std::nullopt;
  const std::map<std::string, UserId> before = ids_;
  Config config = resolve(*written_);
  return ids_ != before ? std::optional(std::move(config)) : std::nullopt;
}

Config ConfigSource::resolve(Config config) {
  std::map<std::string, UserId> found;
  const auto look_up = [&](const std::string& name) -> std::optional<UserId> {
    if (!found.contains(name)) {
      if (const auto id = controller_.find_user(name)) {
        found[name] = *id;
      } else if (const auto known = ids_.find(name); known != ids_.end()) {
        // The directory may only be out of reach, so nobody loses an exemption.
        found.insert(*known);
      } else {
        return std::nullopt;
      }
    }
    return found[name];
  };
  const std::vector<std::string> complaints = use_user_ids(config, look_up);
  ids_ = std::move(found);
  lookup_timer_.set(controller_.now(),
                    complaints.empty() ? kBetweenUserLookups : kBetweenUserRetries);
  if (complaints.empty()) {
    problems_.clear(Topic::users);
  } else {
    const std::vector<std::string_view> lines(complaints.begin(), complaints.end());
    problems_.report(Topic::users, join(lines, "; "));
  }
  return config;
}

}  // namespace shunt::plugin
