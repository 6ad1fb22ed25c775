#pragma once

#include "policy_core/policies/policy.hpp"
#include "policy_core/queueing/response_function.hpp"

namespace shunt {

/// Each partition's response-time function, from the workload and a policy's parameters:
/// `variation`, `own_load`, `response_times` and `deadline`.
class ResponseModel {
 public:
  ResponseModel(const SettingReader& parameters, const Cluster& cluster);

  /// Mean response times.
  std::vector<ResponseFunction> responses(const Capacities& capacities,
                                          const Workload& workload) const;
  /// The same, or with a deadline the cost of missing it.
  std::vector<ResponseFunction> costs(const Capacities& capacities, const Workload& workload) const;

  /// Whether the function follows from the workload alone.
  bool is_plain(PartitionIndex partition) const {
    return !variation_ && own_loads_[partition] == 0 && !is_measured(partition);
  }
  bool is_measured(PartitionIndex partition) const { return !tables_[partition].empty(); }

 private:
  std::vector<ResponseFunction> functions(const Capacities& capacities, const Workload& workload,
                                          std::optional<Seconds> deadline) const;

  std::optional<double> variation_;
  std::optional<Seconds> deadline_;
  std::vector<double> own_loads_;
  std::vector<std::vector<MeasuredPoint>> tables_;
};

}  // namespace shunt
