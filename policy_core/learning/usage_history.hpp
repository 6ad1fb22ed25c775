#pragma once

#include <cstdint>
#include <vector>

#include "shunt/job.hpp"

namespace shunt {

/// A hash that is the same in every release, since saved state holds it. Never 0.
std::uint64_t user_key(std::string_view user);

/// How much of their time limits jobs use, in a table of fixed size that forgets the stalest rows.
///
/// A job belongs to up to four groups: jobs with a limit like its own, its user's jobs, those of
/// them with the same limit and width, and those that also have its name, as an array's tasks do. A
/// group's recent mean is pulled toward the wider group's.
class UsageHistory {
 public:
  struct Entry {
    std::uint64_t key = 0;  ///< A hash of the group; 0 marks a free slot.
    float usage = 0;        ///< A decayed sum of run time / limit.
    float jobs = 0;         ///< The decayed count of the jobs in `usage`.
  };

  static constexpr std::size_t kCapacity = 1U << 16U;

  void record(const JobRequest& job, Seconds limit, Seconds run);
  /// The fraction of `limit` that the job is expected to use.
  double usage(const JobRequest& job, Seconds limit) const;

  /// In an order in which insert() rebuilds the same table.
  std::vector<Entry> entries() const;
  void insert(const Entry& entry);

 private:
  Entry find(const Entry& fallback) const;

  std::vector<Entry> slots_;  ///< Empty until the first record.
};

}  // namespace shunt
