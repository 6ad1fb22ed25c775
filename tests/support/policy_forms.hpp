#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <string>

#include "policy_core/policies/policy_table.hpp"

// For the tests that run every row of the policy table.
namespace shunt::testing {

/// With the parameters that it cannot do without, and half the time in its borrowing form.
inline PolicyChoice any_form_of(std::string_view name, std::size_t partitions, Random& random) {
  PolicyChoice choice{std::string(name)};
  if (name == "fixed-cutoffs") {
    Setting cutoffs{.key = "cutoffs", .kind = Setting::Kind::list};
    for (std::size_t i = 1; i < partitions; ++i) {
      cutoffs.children.push_back({.text = std::to_string(30 * i * i) + "m"});
    }
    choice.parameters.push_back(cutoffs);
  }
  if (std::ranges::count(find_policy(name)->parameters, "borrow", &ParameterInfo::name) > 0 &&
      random.below(2) == 0) {
    choice.parameters.push_back({.key = "borrow", .text = "true"});
  }
  return choice;
}

inline std::string name_of_policy_test(const ::testing::TestParamInfo<std::string_view>& row) {
  std::string name(row.param);
  std::ranges::replace(name, '-', '_');
  return name;
}

}  // namespace shunt::testing
