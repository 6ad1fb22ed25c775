#pragma once

#include <bitset>
#include <string>

#include "sim_harness/logs/job_record.hpp"

namespace shunt::sim {

/// Gathers one job of `sacct --json`, of any release from 21.08, from its values in any order.
/// A path is the keys from the job down, such as "time/limit/number"; lists add nothing to it.
class SacctJsonJob {
 public:
  void take_value(std::string_view path, std::string_view value);
  void end_object(std::string_view path);

  bool empty() const { return !has_values_; }
  /// Valid until clear().
  JobRecord record();
  /// After record(): the fields that it had keys for.
  const std::bitset<kFieldCount>& columns() const { return present_; }
  void clear() { *this = {}; }

 private:
  /// From 23.02 many numbers are written as {set, infinite, number}.
  struct WrappedNumber {
    std::string number;
    bool unset = false;
  };
  struct TresItem {
    std::string type;
    std::string name;
    std::string count;
  };

  std::string* slot_for(std::string_view path);
  std::string& field(Field which) { return fields_[static_cast<std::size_t>(which)]; }

  std::array<std::string, kFieldCount> fields_;
  std::bitset<kFieldCount> present_;
  std::string array_job_;
  std::string array_task_;
  std::string array_range_;
  std::string het_job_;
  std::string het_offset_;
  std::string memory_per_cpu_;
  std::string memory_per_node_;
  std::string summary_;
  WrappedNumber wrapped_;
  TresItem tres_;
  bool has_values_ = false;
};

}  // namespace shunt::sim
