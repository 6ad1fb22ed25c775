#pragma once

#include <span>
#include <string>
#include <vector>

#include "shunt/config.hpp"

namespace shunt::tuning {

/// One decision about a shunt.yaml, which an administrator can take or leave.
struct Change {
  enum class Kind : std::uint8_t {
    routing,     ///< Jobs that name no partition may start in those of `opens`.
    overflow,    ///< Jobs that name `from` may also start in `to`.
    guest_time,  ///< `to` takes no guest with a longer time limit than `guest_time`.
    nudge,
    policy,
  };

  Kind kind = Kind::overflow;
  std::string from;
  std::string to;
  std::vector<std::string> stands_in_for;  ///< The GPU models of `from` that `to` lacks.
  std::vector<Term> allow;                 ///< The terms in which `to` is worse than `from`.
  /// For an overflow, a limit that would admit about half of the guests; zero if there is none.
  Seconds guest_time{};
  std::vector<std::string> opens;
  PolicyChoice policy;
  std::vector<std::string> confirm;  ///< What only the administrator can know.

  /// The change that sets an overflow's `guest_time`.
  Change limit_on_guests() const {
    return {.kind = Kind::guest_time, .to = to, .guest_time = guest_time};
  }
};

/// As `change` in JSON.
std::string_view name_of(Change::Kind kind);

/// The partitions that the changes name must be in Cluster::partitions.
Config with_changes(Config config, std::span<const Change> changes);

/// A key of shunt.yaml, and what to make of it.
struct KeyEdit {
  std::string partition;  ///< Empty for a key at the top.
  Setting value;          ///< The items of a list are added to those that the key has.
  /// If not empty, the edit is written as a comment that ends with this remark.
  std::string remark;
};

/// The edits that make the change in a file. `routing` has none: it is what a file does unless it
/// is told otherwise.
std::vector<KeyEdit> edits_for(const Change& change);

/// Such as "letting a100 jobs also start on h100".
std::string describe(const Change& change);

/// The change's edits as lines of YAML.
std::string yaml_lines(const Change& change);

}  // namespace shunt::tuning
