#pragma once

#include <functional>
#include <map>
#include <set>

#include "sim_harness/logs/tables/table_layout.hpp"

namespace shunt::sim {

/// Rows that lack the last columns of their table, none of which a replay needs.
///
/// A row that was cut off looks much the same. So one is believed only if another row is just as
/// short, or if its last cell has a form that whole rows have there.
class ShortRows {
 public:
  struct Row {
    std::string text;
    std::size_t line = 0;
    bool ended = true;  ///< A line ending follows it.
  };
  /// Gets each row that is believed, with fewer cells than the table has columns.
  using Accept = std::function<void(const Row&, const Cells&)>;

  ShortRows(TableLayout layout, Accept accept);

  void learn(const Cells& whole_row);
  /// Whether the line has the shape of a short row.
  bool matches(std::string_view line) { return split(line) != nullptr; }
  /// Returns false if the row is no short row. Otherwise the row is accepted now or later, or
  /// finish() returns it.
  bool take(Row row);
  /// Takes a row that is as short as the accepted ones, but looks longer because its values hold
  /// delimiters.
  bool take_like_others(const Row& row);
  bool any_believed() const { return usual_width_ != 0; }
  /// Returns the rows that were not believed.
  std::vector<Row> finish();

 private:
  struct Width {
    std::unique_ptr<RowSplitter> splitter;  ///< Null if a replay cannot do with so few columns.
    std::optional<Row> lone;
    bool believed = false;
  };

  Width* split(std::string_view line);
  bool splits(Width& width, std::string_view line);

  TableLayout layout_;
  Accept accept_;
  std::map<std::size_t, Width> widths_;
  std::size_t usual_width_ = 0;
  std::size_t whole_rows_ = 0;
  /// Each column's position, with a form that whole rows have there.
  std::set<std::pair<std::size_t, std::string>> forms_;
  Cells cells_;
  std::string unquoted_;
};

}  // namespace shunt::sim
