#pragma once

#include "plugin/observer/timer.hpp"
#include "plugin/translation/cluster_translation.hpp"
#include "plugin/translation/group_roster.hpp"

namespace shunt::plugin {

/// Asks the controller and the name service for all that eligibility needs. Accounts and groups can
/// be slow to read, so they are read no more often than keeps their cost below 1% of the time.
class ClusterReader {
 public:
  /// May block, and throws std::exception on failure.
  ClusterView read(const Cluster& configured);
  /// The users, accounts and QOS as of the last read().
  const std::shared_ptr<const Directory>& directory() const { return directory_; }

 private:
  void read_accounts(const slurm_conf_t& settings);
  void read_groups(std::vector<std::string> names, const slurm_conf_t& settings);

  std::shared_ptr<const Directory> directory_;
  std::shared_ptr<const Accounts> accounts_;
  SubmitTally::Reading tally_at_reading_{};
  GroupRoster roster_;
  std::vector<std::string> group_names_;
  ByName<std::optional<std::uint32_t>> users_;
  Timer accounts_timer_, groups_timer_;
};

}  // namespace shunt::plugin
