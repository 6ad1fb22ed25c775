#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "shunt/seconds.hpp"
#include "shunt/setting.hpp"

namespace shunt {

/// Reads a Setting as a type. Each method throws InputError with file, line, key and cause.
/// The setting and the file name must outlive the reader.
class SettingReader {
 public:
  SettingReader(const Setting& setting, std::string_view file)
      : setting_(&setting), file_(file), name_(setting.key) {}

  const std::string& text() const;
  bool boolean() const;
  /// Bounds are inclusive.
  double number(double lowest, double highest) const;
  std::uint64_t integer(std::uint64_t lowest, std::uint64_t highest) const;
  Seconds duration(Seconds lowest = Seconds{0}, Seconds highest = kUnlimited) const;
  /// The position of the value among `words`.
  std::size_t choice(std::span<const std::string_view> words) const;
  std::size_t choice(std::initializer_list<std::string_view> words) const {
    return choice(std::span(words.begin(), words.size()));
  }

  std::vector<SettingReader> list() const;
  /// `what` completes "expected N values, ...".
  std::vector<SettingReader> list(std::size_t length, std::string_view what) const;

  /// The entries of a mapping.
  std::vector<SettingReader> entries() const;
  std::optional<SettingReader> find(std::string_view key) const;
  SettingReader require(std::string_view key) const;
  /// Refuses any other key of a mapping, with the nearest valid spelling.
  void allow_only(std::span<const std::string_view> keys) const;
  void allow_only(std::initializer_list<std::string_view> keys) const {
    allow_only(std::span(keys.begin(), keys.size()));
  }

  const Setting& setting() const { return *setting_; }
  [[noreturn]] void fail(std::string_view cause) const;

 private:
  void expect(Setting::Kind kind, std::string_view wanted) const;
  std::vector<SettingReader> children() const;

  const Setting* setting_;
  std::string_view file_;
  std::string_view name_;  ///< The items of a list go by the list's key.
};

}  // namespace shunt
