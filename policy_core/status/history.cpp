#include "policy_core/status/history.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/crc.hpp>
#include <nlohmann/json.hpp>

#include "policy_core/routing/mode.hpp"
#include "policy_core/status/site_files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

constexpr int kHistoryVersion = 1;

/// Without line numbers, so that moving or commenting a setting is no change.
std::string settings_as_text(const std::vector<Setting>& settings) {
  std::string text;
  for (const Setting& each : settings) {
    text += fmt::format("{}={}[{}]", each.key, each.text, settings_as_text(each.children));
  }
  return text;
}

/// Throws std::invalid_argument or nlohmann::json::exception.
HistorySpan history_span_from(const nlohmann::json& entry) {
  const auto seconds = [&](const char* key) { return Seconds{entry.at(key).get<double>()}; };
  const auto word = entry.at("mode").get<std::string>();
  const auto* mode = std::ranges::find(kModeNames, word);
  if (mode == kModeNames.end()) throw std::invalid_argument("unknown mode " + in_quotes(word));
  HistorySpan span{seconds("from"),
                   seconds("until"),
                   {.mode = static_cast<Mode>(mode - kModeNames.begin()),
                    .seed = entry.at("seed").get<std::uint64_t>(),
                    .policy = entry.at("policy").get<std::string>(),
                    .digest = entry.at("digest").get<std::string>()}};
  if (span.until < span.from) throw std::invalid_argument("'until' is before 'from'");
  if (entry.at("trial").is_null()) return span;
  if (seconds("trial") <= Seconds{0}) throw std::invalid_argument("'trial' is not positive");
  span.settings.trial = seconds("trial");
  return span;
}

}  // namespace

RecordedSettings recorded_settings_of(const Config& config) {
  const PluginSettings& plugin = config.plugin;
  std::string text =
      fmt::format("{} {} {} {} {} {} {} {} {}", SHUNT_VERSION, config.policy.name,
                  settings_as_text(config.policy.parameters), static_cast<int>(config.size),
                  config.nudge.enabled, config.nudge.max.value_or(-1), plugin.observe,
                  plugin.max_moves_per_minute, encode_cluster(config.cluster));
  for (const auto* names : {&plugin.exempt_users, &plugin.no_overflow_for}) {
    for (const std::string& name : *names) text += name + ',';
    text += ';';
  }
  boost::crc_32_type checksum;
  checksum.process_bytes(text.data(), text.size());
  return {.mode = plugin.mode,
          .trial = plugin.mode == Mode::enforce ? plugin.trial : std::nullopt,
          .seed = config.seed,
          .policy = config.policy.name,
          .digest = fmt::format("{:08x}", checksum.checksum())};
}

void extend_history(History& history, HistorySpan span) {
  if (!history.empty()) {
    HistorySpan& last = history.back();
    // The clocks of two controllers may differ a little, in either direction.
    const bool follows = abs(span.from - last.until) <= kLongestHistoryBreak;
    if (follows && span.settings == last.settings) {
      last.until = std::max(last.until, span.until);
      return;
    }
    if (follows) span.from = std::max(span.from, last.until);
    span.until = std::max(span.until, span.from);
  }
  history.push_back(std::move(span));
  if (history.size() > kMostHistorySpans) {
    history.erase(history.begin(), history.end() - kMostHistorySpans);
  }
}

std::string encode_history(const History& history) {
  using Json = nlohmann::ordered_json;
  std::string spans;
  for (const auto& [from, until, settings] : history) {
    const Json entry{{"from", from.count()},
                     {"until", until.count()},
                     {"mode", mode_name(settings.mode)},
                     {"trial", settings.trial ? Json(settings.trial->count()) : Json()},
                     {"seed", settings.seed},
                     {"policy", settings.policy},
                     {"digest", settings.digest}};
    spans += (spans.empty() ? "\n" : ",\n") + entry.dump();
  }
  return fmt::format("{{\"version\":{},\"spans\":[{}\n]}}\n", kHistoryVersion, spans);
}

History decode_history(std::string_view text, const std::string& file) {
  History history;
  std::string place;
  try {
    const auto document = nlohmann::json::parse(text);
    if (document.at("version").get<double>() != kHistoryVersion) {
      throw InputError(file, 0, "written by a later release of Shunt; use that release's command");
    }
    for (const auto& entry : document.at("spans").get_ref<const nlohmann::json::array_t&>()) {
      place = fmt::format("span {}: ", history.size() + 1);
      history.push_back(history_span_from(entry));
    }
    return history;
  } catch (const nlohmann::json::exception& error) {
    place += printable(std::string_view(error.what()).substr(0, 200));
  } catch (const std::invalid_argument& error) {
    place += error.what();
  }
  throw InputError(file, 0, fmt::format("not the plugin's {}: {}", kHistoryFileName, place));
}

}  // namespace shunt
