#pragma once

#include <string>

#include "sim_harness/logs/tables/row_splitter.hpp"

namespace shunt::sim {

/// What separates the cells of a table.
struct Delimiter {
  std::string text;
  bool repeats = false;  ///< A run of them is one, as between aligned columns.

  /// Splits at every delimiter. The pieces are not trimmed, so that neighbours can be joined again.
  void split_plain(std::string_view line, Cells& pieces) const;

  enum class Quoting : std::uint8_t { closed, open, broken };
  /// Splits by the quoting rules of CSV. The cells point into `storage`.
  Quoting split_quoted(std::string_view line, Cells& cells, std::string& storage) const;
};

/// The usual delimiters and the other punctuation that this line repeats, longest first.
std::vector<Delimiter> possible_delimiters(std::string_view line);

}  // namespace shunt::sim
