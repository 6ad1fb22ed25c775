#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "policy_core/eligibility/group_set.hpp"
#include "shunt/cluster.hpp"
#include "shunt/job.hpp"

namespace shunt {

/// Some nodes of one group, and what a job could have of each.
struct Stock {
  std::uint32_t nodes = 0;  ///< Zero for a pool, which has all its CPUs in `cpus`.
  std::uint32_t cpus = 0;
  std::uint64_t memory_mb = UINT64_MAX;  ///< This and the next only lower what the hardware has.
  std::uint64_t gpus = UINT64_MAX;
};

/// The CPUs of one node, whether in service or not. Zero for a pool.
std::uint32_t node_size(const NodeGroup& group);

/// The nodes among which room for a job is sought, by group.
class Supply {
 public:
  Supply() = default;
  static Supply in_service(const Cluster& cluster);
  /// As if nothing were out of service or reserved.
  static Supply whole(const Cluster& cluster);
  static Supply free(const Cluster& cluster, std::span<const FreeNode> nodes);

  std::size_t groups() const { return ends_.size(); }
  const GroupSet& stocked() const { return stocked_; }
  std::span<const Stock> of(std::size_t group) const {
    const std::size_t begin = group == 0 ? 0 : ends_[group - 1];
    return std::span(stocks_).subspan(begin, ends_[group] - begin);
  }

 private:
  explicit Supply(std::size_t groups) : stocked_(groups) {}
  /// To the group that is being filled.
  void add(const Stock& stock);
  void end_group() { ends_.push_back(stocks_.size()); }

  GroupSet stocked_;
  std::vector<Stock> stocks_;
  std::vector<std::size_t> ends_;
};

}  // namespace shunt
