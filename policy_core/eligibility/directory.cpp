#include "policy_core/eligibility/directory.hpp"

#include <algorithm>

namespace shunt {

// The counters wrap round, which leaves their differences right.

void SubmitTally::add(std::uint32_t user, std::uint32_t jobs) {
  counts_[user % kCounters].fetch_add(jobs, std::memory_order_relaxed);
  counts_.back().fetch_add(jobs, std::memory_order_relaxed);
}

SubmitTally::Reading SubmitTally::read() const {
  Reading reading{};
  std::ranges::copy(counts_, reading.begin());
  return reading;
}

std::uint32_t SubmitTally::by_user_since(const Reading& then, std::uint32_t user) const {
  return counts_[user % kCounters].load(std::memory_order_relaxed) - then[user % kCounters];
}

std::uint32_t SubmitTally::by_all_since(const Reading& then) const {
  return counts_.back().load(std::memory_order_relaxed) - then.back();
}

}  // namespace shunt
