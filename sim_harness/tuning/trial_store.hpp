#pragma once

#include <string>

#include "sim_harness/tuning/search.hpp"

namespace shunt::tuning {

/// Scores kept in a folder, one file each, where several machines can share them. A file's name is
/// a hash of all that decides its score, so results of other logs or settings are never mixed in.
class TrialStore {
 public:
  /// `context` is whatever else decides a score. Creates the folder. Throws InputError.
  TrialStore(std::string folder, const sim::Scenario& scenario, std::string_view context);

  /// A damaged file counts as absent.
  std::optional<Score> find(const Trial& trial) const;
  void save(const Trial& trial, const Score& score) const;

 private:
  std::string path_of(const Trial& trial) const;

  std::string folder_;
  std::uint64_t context_hash_;
};

}  // namespace shunt::tuning
