#pragma once

#include <set>
#include <string>

#include "sim_harness/logs/tables/row_splitter.hpp"

namespace shunt::sim {

/// Works out which values hold the delimiter, in a row that has more pieces than columns.
///
/// Every cell must have the shape of its column. Among the readings that pass, the best puts the
/// surplus in columns known for it, and names users and partitions that other rows have named.
class RowAligner {
 public:
  RowAligner(std::vector<Column> columns, std::string_view delimiter);

  /// Takes note of the names in a row that is beyond doubt.
  void learn(const Cells& cells);

  /// Joins neighbouring pieces, which point into one text, until there is one for each column.
  /// They stay as they were unless the outcome is `complete`.
  RowSplitter::Outcome align(Cells& pieces);

 private:
  class Search;

  std::vector<Column> columns_;
  std::vector<std::size_t> most_surplus_;  ///< How many delimiters each column's value may hold.
  std::vector<std::set<std::string, std::less<>>> names_seen_;
  std::size_t rows_learned_ = 0;
};

}  // namespace shunt::sim
