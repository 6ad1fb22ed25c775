#pragma once

#include <memory>

#include "plugin/translation/reservation_translation.hpp"

namespace shunt::plugin {

/// The directory of a translated cluster, without its groups and its tally. `accounts` may be null.
/// For the observer's thread.
Directory translate_directory(const Cluster& cluster, const SlurmState& state,
                              std::shared_ptr<const Accounts> accounts,
                              const UserFinder& find_user);

}  // namespace shunt::plugin
