#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "policy_core/learning/learner.hpp"
#include "shunt/plan.hpp"

namespace shunt {

/// What a Router keeps over a restart. docs/reference/files.md gives the format.
struct SavedState {
  std::string size_measure;  ///< What the histogram's sizes mean.
  ByResource<Learner::State> learned;
  std::vector<UsageHistory::Entry> history;
  std::string policy;                   ///< The policy that the cutoffs belong to.
  std::vector<std::string> partitions;  ///< The partitions that they belong to.
  ByResource<std::vector<Cutoff>> cutoffs;
};

std::string encode_state(const SavedState& state);

/// Throws InputError for damaged text, an impossible value or a later version.
SavedState decode_state(std::string_view text);

}  // namespace shunt
