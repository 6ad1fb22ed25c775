#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "shunt/config.hpp"

// The plugin's record of which settings were in force when, so that `shunt audit` need not rely on
// the jobs' admin comments. docs/reference/files.md gives the format. Instants are Unix times.
namespace shunt {

inline constexpr std::string_view kHistoryFileName = "history.json";
inline constexpr std::size_t kLargestHistoryBytes = 1U << 20U;
/// Beyond this many spans, the oldest are dropped.
inline constexpr std::size_t kMostHistorySpans = 1000;
/// A shorter break, such as a restart of slurmctld or a takeover, does not end a span.
inline constexpr Seconds kLongestHistoryBreak = std::chrono::minutes{10};

struct RecordedSettings {
  Mode mode = Mode::enforce;
  std::optional<Seconds> trial;  ///< The length of a period, if a trial was running.
  std::uint64_t seed = 1;
  std::string policy;
  std::string digest;  ///< Changes with the release, and with any setting that steers a job.

  bool operator==(const RecordedSettings&) const = default;
};

/// A time during which the plugin was routing with the same settings.
struct HistorySpan {
  Seconds from{};
  Seconds until{};
  RecordedSettings settings;

  bool operator==(const HistorySpan&) const = default;
};

/// In the order in which they were recorded, which is by time unless the clock was set back.
using History = std::vector<HistorySpan>;

RecordedSettings recorded_settings_of(const Config& config);

/// Lengthens the last span if `span` continues it, and otherwise appends.
void extend_history(History& history, HistorySpan span);

std::string encode_history(const History& history);

/// Throws InputError, which names `file`.
History decode_history(std::string_view text, const std::string& file);

}  // namespace shunt
