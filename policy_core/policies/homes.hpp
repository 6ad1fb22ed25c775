#pragma once

#include <map>
#include <string>

#include "policy_core/policies/policy.hpp"

namespace shunt {

/// Gives each user a home partition: what the load-sharing papers call the node that a job
/// arrives at.
class Homes {
 public:
  Homes(const SettingReader& parameters, const Cluster& cluster);

  /// The user's configured home, else the common one. Where that is not eligible or not set, the
  /// name is hashed, so that partitions get users in proportion to capacity.
  PartitionIndex of(const Situation& situation) const;
  std::optional<PartitionIndex> common() const { return common_; }

  static std::vector<ParameterInfo> parameters();

 private:
  std::map<std::string, PartitionIndex, std::less<>> by_user_;
  std::optional<PartitionIndex> common_;
  std::vector<std::uint64_t> partition_keys_;
};

}  // namespace shunt
