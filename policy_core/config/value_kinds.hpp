#pragma once

#include <array>

#include "policy_core/config/key_table.hpp"
#include "shunt/cluster.hpp"

// The kinds of value that several keys have; see key_for(). Each read() throws InputError.
namespace shunt {

inline constexpr std::uint64_t kMostCpus = 50'000'000;
inline constexpr std::uint64_t kMostCpusPerNode = 65'535;

struct FlagValue {
  static bool read(const SettingReader& value) { return value.boolean(); }
  static KeyValue write(std::optional<bool> flag) { return {{flag == true ? "true" : "false"}}; }
};

template <std::uint64_t Least, std::uint64_t Most>
struct CountValue {
  static std::uint32_t read(const SettingReader& value) {
    return static_cast<std::uint32_t>(value.integer(Least, Most));
  }
  static KeyValue write(std::uint32_t count) { return {{std::to_string(count)}}; }
};

KeyValue written_duration(Seconds duration);

/// The bounds are in seconds and in days. Zero days is no bound.
template <int Least, int MostDays = 0>
struct DurationValue {
  static Seconds read(const SettingReader& value) {
    return value.duration(Seconds{Least}, MostDays == 0 ? kUnlimited : Seconds{86400.0 * MostDays});
  }
  static KeyValue write(std::optional<Seconds> duration) {
    return written_duration(duration.value_or(kUnlimited));
  }
};

/// In megabytes.
struct MemoryValue {
  static std::uint64_t read(const SettingReader& value);
  static KeyValue write(std::uint64_t megabytes);
};

/// A YAML list, or one text with commas as in slurm.conf. Written in sorted order.
struct NamesValue {
  static std::vector<std::string> read(const SettingReader& value);
  static KeyValue write(std::vector<std::string> names);
};

/// Slurm keeps accounts and QOS in lower case.
struct LowerNamesValue : NamesValue {
  static std::vector<std::string> read(const SettingReader& value);
};

struct PreemptionValue {
  static constexpr std::array<std::string_view, 4> kModes{"off", "suspend", "requeue", "cancel"};

  static Preemption read(const SettingReader& value) {
    return static_cast<Preemption>(value.choice(kModes));
  }
  static KeyValue write(std::optional<Preemption> mode) {
    return {{std::string(kModes.at(static_cast<std::size_t>(mode.value_or(Preemption{}))))}};
  }
};

/// Empty if the key is missing.
std::vector<std::string> words_at(const SettingReader& entry, std::string_view key);

}  // namespace shunt
