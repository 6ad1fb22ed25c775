#pragma once

#include <string>

#include "shunt/config.hpp"

namespace shunt::tuning {

/// A configuration as its author wrote it. Methods throw InputError.
class ConfigText {
 public:
  ConfigText(std::string_view bytes, std::string file);
  static ConfigText read(const std::string& path);

  /// The result is loaded again, to check that it has this policy and that nothing else changed.
  ConfigText with_policy(const PolicyChoice& policy) const;

  /// In the original encoding, with the original byte-order mark.
  std::string bytes() const;
  /// Without the mark, and in UTF-8 if the file is in UTF-16.
  const std::string& text() const { return text_; }

 private:
  std::string file_;
  std::string_view mark_;
  const char* wide_encoding_ = nullptr;
  std::string text_;
};

/// The lines that differ, in the unified format of diff(1), made printable. Empty if none does.
std::string line_difference(std::string_view before, std::string_view after);

}  // namespace shunt::tuning
