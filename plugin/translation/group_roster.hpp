#pragma once

#include <functional>
#include <optional>

#include "policy_core/eligibility/directory.hpp"
#include "shunt/seconds.hpp"

namespace shunt::plugin {

/// Asks the machine's name service, and so may block. Nothing if there is no such group.
std::optional<UnixGroup> look_up_group(const std::string& name);

/// The members of the groups that partitions admit, as far as Slurm is sure to know them too.
class GroupRoster {
 public:
  using Lookup = std::function<std::optional<UnixGroup>(const std::string&)>;

  explicit GroupRoster(Lookup lookup = look_up_group) : lookup_(std::move(lookup)) {}

  /// Slurm rejects a new member until it has refreshed its own lists, within `slurm_delay`.
  void refresh(const std::vector<std::string>& names, Seconds now, Seconds slurm_delay);
  const ByName<UnixGroup>& groups() const { return groups_; }

 private:
  Lookup lookup_;
  ByName<UnixGroup> groups_;
  /// When each member was first seen. Those of the first reading have been there for ever.
  ByName<std::map<std::uint32_t, Seconds>> joined_;
};

}  // namespace shunt::plugin
