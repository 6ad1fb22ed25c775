#pragma once

#include <bit>
#include <optional>
#include <string>

#include "sim_harness/tuning/change.hpp"

namespace shunt::tuning {

/// A configuration as its author wrote it. Methods throw InputError.
class ConfigText {
 public:
  ConfigText(std::string_view bytes, std::string file);
  static ConfigText read(const std::string& path);

  /// The result is loaded again, to check that it has this policy and that nothing else changed.
  ConfigText with_policy(const PolicyChoice& policy) const;
  /// Edits keys other than the policy, with the same check. Comments that earlier edits left for
  /// the administrator are dropped.
  ConfigText with_edits(std::vector<KeyEdit> edits) const;
  /// With these comment lines above all else, in place of any that were put there before.
  ConfigText with_preface(std::string_view comments) const;
  ConfigText naming_inventory(const std::string& name) const;
  /// The text as it must read at another path, so that it still finds its inventory.
  ConfigText moved_to(const std::string& path) const;

  /// The path of the file that `inventory` names; empty if there is none.
  std::string inventory_path() const;
  /// The text, followed by that of its inventory: all that decides a replay.
  std::string with_inventory() const;

  /// In the original encoding, with the original byte-order mark.
  std::string bytes() const;
  /// The text without its byte-order mark, and in UTF-8 if the file is in UTF-16.
  const std::string& text() const { return text_; }

 private:
  std::string file_;
  bool has_mark_ = false;
  std::optional<std::endian> wide_order_;  ///< Set for UTF-16.
  std::string text_;
};

/// The edits that make the changes, but for the policy. Those that need confirming are comments,
/// marked "change N" by their position.
std::vector<KeyEdit> edits_to_write(std::span<const Change> changes);

/// The lines that differ, in the unified format of diff(1), made printable. Empty if none does.
std::string line_difference(std::string_view before, std::string_view after);

}  // namespace shunt::tuning
