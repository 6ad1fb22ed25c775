#pragma once

#include <span>
#include <string>
#include <vector>

#include "policy_core/support/setting_reader.hpp"

// Each key of shunt.yaml is one row of a table. The row makes the key valid, reads it, writes it
// for `shunt init`, and describes it in the man page and the reference.
namespace shunt {

/// Backticks mark literal text.
struct KeyHelp {
  std::string_view name;
  std::string_view usual;  ///< Its default, or Slurm's name for it; see KeyGroup::second_column.
  std::string_view meaning;
};

/// The keys of one table, for the manual.
struct KeyGroup {
  std::string_view title;
  std::string_view introduction;
  std::string_view second_column;
  std::vector<KeyHelp> keys;
};

/// A key with its value, as `shunt init` writes it.
struct KeyValue {
  enum class Form : std::uint8_t { plain, text, list };

  std::vector<std::string> values;  ///< One, unless it is a list.
  Form form = Form::plain;          ///< A plain value never needs quotes.
  std::string_view name;

  bool operator==(const KeyValue&) const = default;
};

template <typename Target>
struct Key {
  KeyHelp help;
  /// Null for a key that is read together with others.
  void (*read)(const SettingReader& value, Target& target) = nullptr;
  /// Null for a key that `shunt init` does not take from Slurm. Gives no values for the default.
  KeyValue (*write)(const Target& target) = nullptr;
};

template <typename Target, typename Member>
Target target_of(Member Target::* /*member*/);

/// The row for a member, or a member of a member. `Kind` has a static read(), and perhaps write().
template <typename Kind, auto First, auto... Rest>
constexpr auto key_for(KeyHelp help) {
  using Target = decltype(target_of(First));
  Key<Target> key{help, [](const SettingReader& value, Target& target) {
                    ((target.*First).*....*Rest) = Kind::read(value);
                  }};
  if constexpr (requires { &Kind::write; }) {
    key.write = [](const Target& target) {
      const Target usual;
      const auto& value = ((target.*First).*....*Rest);
      return value == ((usual.*First).*....*Rest) ? KeyValue{} : Kind::write(value);
    };
  }
  return key;
}

template <typename Table, typename Target>
void read_keys(const Table& table, const SettingReader& entry, Target& target) {
  for (const Key<Target>& key : table) {
    const auto value = key.read != nullptr ? entry.find(key.help.name) : std::nullopt;
    if (value) key.read(*value, target);
  }
}

/// Appends those that differ from their defaults.
template <typename Table, typename Target>
void write_keys(const Table& table, const Target& target, std::vector<KeyValue>& written) {
  for (const Key<Target>& key : table) {
    KeyValue value = key.write != nullptr ? key.write(target) : KeyValue{};
    value.name = key.help.name;
    if (!value.values.empty()) written.push_back(std::move(value));
  }
}

template <typename Table>
std::vector<KeyHelp> help_of(const Table& table) {
  std::vector<KeyHelp> help;
  help.reserve(table.size());
  for (const auto& key : table) help.push_back(key.help);
  return help;
}

std::vector<std::string_view> key_names(std::initializer_list<KeyGroup> groups);

/// Every table, in the order of the manual.
std::vector<KeyGroup> all_key_groups();

}  // namespace shunt
