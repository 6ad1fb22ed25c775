#include "policy_core/learning/usage_history.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace shunt {
namespace {

/// A key lives in one of this many neighbouring slots, which are kept newest first.
constexpr std::size_t kWays = 4;

struct GroupRule {
  float retention;    ///< What is left of earlier jobs' weight after each new one.
  double wider_jobs;  ///< The wider group's mean counts as this many jobs.
};

constexpr std::array<GroupRule, 4> kGroupRules{
    {{0.99F, 0}, {0.9F, 100}, {0.98F, 1.5}, {0.9F, 1.5}}};

/// The rest of a longer name is not read, since this runs inside the scheduler's locks.
constexpr std::size_t kLongestName = 128;

/// A step of FNV-1a. Saved state holds the results, so it must never change.
std::uint64_t mix_key(std::uint64_t hash, std::uint64_t value) {
  return std::max<std::uint64_t>((hash ^ value) * 0x100000001b3U, 1);
}

/// The job's groups, widest first, as they stand before any job has finished. A job without
/// a name has the key 0 for the last.
std::array<UsageHistory::Entry, 4> groups_of(const JobRequest& job, Seconds limit) {
  const std::uint64_t user = user_key(job.user);
  const double seconds = std::clamp(limit.count(), 1.0, 1e15);
  const auto doublings = static_cast<std::uint64_t>(std::ilogb(seconds));
  // Above any byte, so that no user's name hashes like a shape.
  const std::uint64_t shape = static_cast<std::uint64_t>(seconds) << 8U;
  const std::uint64_t alike = mix_key(mix_key(user, shape), job.cpus);
  const std::uint64_t namesakes =
      job.name.empty() ? 0 : mix_key(alike, user_key(job.name.substr(0, kLongestName)));
  return {{{doublings + 1, 1, 2}, {user}, {alike}, {namesakes}}};
}

std::size_t first_slot(std::uint64_t key) {
  return (key * 0x9e3779b97f4a7c15U >> 32U) % (UsageHistory::kCapacity / kWays) * kWays;
}

}  // namespace

std::uint64_t user_key(std::string_view user) {
  std::uint64_t hash = 0xcbf29ce484222325U;
  for (const char letter : user) hash = mix_key(hash, static_cast<unsigned char>(letter));
  return hash;
}

void UsageHistory::record(const JobRequest& job, Seconds limit, Seconds run) {
  const auto used = static_cast<float>(std::clamp(run / limit, 0.0, 1.0));
  const auto groups = groups_of(job, limit);
  for (std::size_t i = 0; i < groups.size() && groups[i].key != 0; ++i) {
    const Entry group = find(groups[i]);
    const float retention = kGroupRules[i].retention;
    insert({group.key, group.usage * retention + used, group.jobs * retention + 1});
  }
}

double UsageHistory::usage(const JobRequest& job, Seconds limit) const {
  const auto groups = groups_of(job, limit);
  double mean = 0;
  for (std::size_t i = 0; i < groups.size() && groups[i].key != 0; ++i) {
    const Entry group = find(groups[i]);
    const double wider_jobs = kGroupRules[i].wider_jobs;
    mean = (group.usage + wider_jobs * mean) / (group.jobs + wider_jobs);
  }
  return std::min(mean, 1.0);
}

std::vector<UsageHistory::Entry> UsageHistory::entries() const {
  std::vector<Entry> used;
  std::copy_if(slots_.rbegin(), slots_.rend(), std::back_inserter(used),
               [](const Entry& entry) { return entry.key != 0; });
  return used;
}

void UsageHistory::insert(const Entry& entry) {
  slots_.resize(kCapacity);
  Entry* first = &slots_[first_slot(entry.key)];
  Entry* replaced = std::ranges::find(first, first + kWays - 1, entry.key, &Entry::key);
  std::move_backward(first, replaced, replaced + 1);
  *first = entry;
}

UsageHistory::Entry UsageHistory::find(const Entry& fallback) const {
  if (slots_.empty()) return fallback;
  const Entry* first = &slots_[first_slot(fallback.key)];
  const Entry* match = std::ranges::find(first, first + kWays, fallback.key, &Entry::key);
  return match != first + kWays ? *match : fallback;
}

}  // namespace shunt
