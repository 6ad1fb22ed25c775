#include "plugin/observer/history_writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "plugin/observer/state_folder.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"

namespace shunt::plugin {
namespace {

constexpr Seconds kLongestHistoryPause{60};
constexpr Seconds kShortestHistoryPause{1};
constexpr mode_t kHistoryFileMode = 0644;

}  // namespace

void HistoryWriter::adopt(const Config& config, Seconds now) {
  RecordedSettings settings = recorded_settings_of(config);
  if (settings == settings_) return;
  if (noted_) note_routing(now);
  settings_ = std::move(settings);
  timer_ = {};
}

void HistoryWriter::note_routing(Seconds now) {
  if (!settings_) return;
  const bool continues = noted_ && *noted_ <= now && now - *noted_ <= kLongestHistoryBreak;
  extend_history(unwritten_, {continues ? *noted_ : now, now, *settings_});
  noted_ = now;
}

void HistoryWriter::write(const std::string& folder, Seconds now) {
  if (unwritten_.empty()) return;
  // The record must not lag by much of a trial's period, however short that is.
  const Seconds period = unwritten_.back().settings.trial.value_or(kUnlimited);
  timer_.set(now, std::clamp(period / 10, kShortestHistoryPause, kLongestHistoryPause));
  const std::string file = fmt::format("{}/{}", folder, kHistoryFileName);
  try {
    // If this fails, so does what follows, with the cause.
    std::error_code ignored;
    std::filesystem::create_directories(folder, ignored);
    History history = read_or_set_aside(file, now);
    for (const HistorySpan& span : unwritten_) extend_history(history, span);
    replace_file(file, encode_history(history), kHistoryFileMode);
    unwritten_.clear();
    problems_.clear(Topic::history);
  } catch (const InputError& failure) {
    problems_.report(Topic::history,
                     fmt::format("{}; 'shunt audit' may not know of this time", failure.what()));
  }
}

/// A file that cannot be read at present is left as it is. One that is not a history is renamed.
History HistoryWriter::read_or_set_aside(const std::string& file, Seconds now) {
  std::error_code error;
  const auto type = std::filesystem::status(file, error).type();
  if (type == std::filesystem::file_type::not_found) return {};
  // Opening a pipe would block for ever.
  if (type != std::filesystem::file_type::regular) {
    throw InputError(file, 0, error ? error.message() : "it is not a regular file");
  }
  const std::string text = read_file(file, kLargestHistoryBytes);
  try {
    return decode_history(text, file);
  } catch (const InputError& damage) {
    const std::string aside = set_aside_as_unusable(file, damage.error().cause, now);
    problems_.mention(Topic::loading, fmt::format("{}; set aside as {}", damage.what(), aside));
  }
  return {};
}

}  // namespace shunt::plugin
