#include "policy_core/learning/run_history.hpp"

#include <algorithm>
#include <ranges>

namespace shunt {
namespace {

/// A key lives in one of this many neighbouring slots, which are kept newest first.
constexpr std::size_t kWays = 4;

std::size_t first_slot(std::uint64_t key) {
  return (key * 0x9e3779b97f4a7c15U >> 32U) % (RunHistory::kCapacity / kWays) * kWays;
}

}  // namespace

std::uint64_t user_key(std::string_view user) {
  std::uint64_t hash = 0xcbf29ce484222325U;  // FNV-1a
  for (const char letter : user)
    hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001b3U;
  return std::max<std::uint64_t>(hash, 1);
}

void RunHistory::record(std::uint64_t key, Seconds run) {
  const auto seconds = static_cast<float>(run.count());
  const Entry* known = find(key);
  insert({key, seconds, known != nullptr ? known->last : seconds});
}

std::optional<Seconds> RunHistory::typical_run(std::uint64_t key) const {
  const Entry* known = find(key);
  if (known == nullptr) return std::nullopt;
  return Seconds{(static_cast<double>(known->last) + known->before) / 2};
}

std::vector<RunHistory::Entry> RunHistory::entries() const {
  std::vector<Entry> used;
  std::copy_if(slots_.rbegin(), slots_.rend(), std::back_inserter(used),
               [](const Entry& entry) { return entry.key != 0; });
  return used;
}

void RunHistory::insert(const Entry& entry) {
  slots_.resize(kCapacity);
  Entry* first = &slots_[first_slot(entry.key)];
  Entry* replaced = std::ranges::find(first, first + kWays - 1, entry.key, &Entry::key);
  std::move_backward(first, replaced, replaced + 1);
  *first = entry;
}

const RunHistory::Entry* RunHistory::find(std::uint64_t key) const {
  if (slots_.empty()) return nullptr;
  const Entry* first = &slots_[first_slot(key)];
  const Entry* match = std::ranges::find(first, first + kWays, key, &Entry::key);
  return match != first + kWays ? match : nullptr;
}

}  // namespace shunt
