#include "policy_core/support/setting_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "policy_core/support/duration.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

std::string describe_value(const Setting& setting) {
  if (setting.kind == Setting::Kind::list) return "a list";
  if (setting.kind == Setting::Kind::mapping) return "a mapping";
  return setting.text.empty() ? "nothing" : in_quotes(setting.text);
}

}  // namespace

void SettingReader::fail(std::string_view cause) const {
  throw InputError(std::string(file_), setting_->line,
                   fmt::format("{}{}{}", printable(name_), name_.empty() ? "" : ": ", cause));
}

void SettingReader::expect(Setting::Kind kind, std::string_view wanted) const {
  if (setting_->kind != kind || (kind == Setting::Kind::text && setting_->text.empty())) {
    fail(fmt::format("expected {}, found {}", wanted, describe_value(*setting_)));
  }
}

const std::string& SettingReader::text() const {
  expect(Setting::Kind::text, "text");
  return setting_->text;
}

bool SettingReader::boolean() const {
  const std::string word = lower_case(setting_->text);
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  fail("expected true or false, found " + describe_value(*setting_));
}

double SettingReader::number(double lowest, double highest) const {
  const auto value = parse_number(setting_->text);
  if (!value || *value < lowest || *value > highest) {
    fail(fmt::format("expected a number from {} to {}, found {}", lowest, highest,
                     describe_value(*setting_)));
  }
  return *value;
}

std::uint64_t SettingReader::integer(std::uint64_t lowest, std::uint64_t highest) const {
  std::uint64_t value = 0;
  const char* last = setting_->text.data() + setting_->text.size();
  const auto [end, failure] = std::from_chars(setting_->text.data(), last, value);
  if (failure != std::errc{} || end != last || value < lowest || value > highest) {
    fail(fmt::format("expected a whole number from {} to {}, found {}", lowest, highest,
                     describe_value(*setting_)));
  }
  return value;
}

Seconds SettingReader::duration(Seconds lowest, Seconds highest) const {
  const auto value = parse_duration(setting_->text);
  if (!value) {
    fail("expected a duration such as 90m, 12h, 2d, 30:00 or 2-12, found " +
         describe_value(*setting_));
  }
  if (*value < lowest) fail("must be at least " + format_duration(lowest));
  if (*value > highest) fail("must be at most " + format_duration(highest));
  return *value;
}

std::size_t SettingReader::choice(std::span<const std::string_view> words) const {
  const std::string typed = lower_case(text());
  auto match = std::ranges::find(words, text());
  if (match == words.end()) match = std::ranges::find(words, typed);
  if (match == words.end()) {
    fail(fmt::format("unknown value {}; {}", in_quotes(text()), spelling_hint(typed, words)));
  }
  return static_cast<std::size_t>(match - words.begin());
}

std::vector<SettingReader> SettingReader::children() const {
  std::vector<SettingReader> readers;
  for (const Setting& child : setting_->children) {
    readers.emplace_back(child, file_);
    if (child.key.empty()) readers.back().name_ = name_;
  }
  return readers;
}

std::vector<SettingReader> SettingReader::list() const {
  expect(Setting::Kind::list, "a list");
  return children();
}

std::vector<SettingReader> SettingReader::list(std::size_t length, std::string_view what) const {
  std::vector<SettingReader> items = list();
  if (items.size() != length) {
    fail(fmt::format("expected {} value{}, {}, found {}", length, length == 1 ? "" : "s", what,
                     items.size()));
  }
  return items;
}

std::vector<SettingReader> SettingReader::entries() const {
  expect(Setting::Kind::mapping, "keys with values");
  return children();
}

std::optional<SettingReader> SettingReader::find(std::string_view key) const {
  expect(Setting::Kind::mapping, "keys with values");
  const auto entry = std::ranges::find(setting_->children, key, &Setting::key);
  if (entry == setting_->children.end()) return std::nullopt;
  return SettingReader(*entry, file_);
}

SettingReader SettingReader::require(std::string_view key) const {
  const auto entry = find(key);
  if (!entry) fail(fmt::format("'{}' is missing", key));
  return *entry;
}

void SettingReader::allow_only(std::span<const std::string_view> keys) const {
  expect(Setting::Kind::mapping, "keys with values");
  for (const Setting& entry : setting_->children) {
    if (std::ranges::find(keys, entry.key) != keys.end()) continue;
    throw InputError(
        std::string(file_), entry.line,
        fmt::format("unknown key {}; {}", in_quotes(entry.key), spelling_hint(entry.key, keys)));
  }
}

}  // namespace shunt
