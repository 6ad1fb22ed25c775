#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "sim_harness/logs/columns.hpp"

namespace shunt::sim {

using Cells = std::vector<std::string_view>;

/// Cuts the rows of a table into one trimmed cell for each column.
class RowSplitter {
 public:
  enum class Outcome : std::uint8_t {
    complete,
    unfinished,  ///< It may go on in the next line.
    malformed,
    ambiguous,  ///< Separators inside its values allow several readings.
  };

  virtual ~RowSplitter() = default;

  /// The cells are valid while `text` is, and until the next call.
  virtual Outcome split(std::string_view text, Cells& cells) = 0;
};

/// Whether each cell could be a value of its column; either may be the shorter.
bool cells_fit(std::span<const std::string_view> cells, std::span<const Column> columns);

/// A row, unlike a title or a header, has a time in it.
bool has_an_instant(const Cells& cells, std::span<const Column> columns);

/// Whether a value of this column may hold a line break.
inline bool may_hold_any_text(const Column& column) {
  return column.shape == Shape::free_text || column.shape == Shape::unknown;
}

}  // namespace shunt::sim
