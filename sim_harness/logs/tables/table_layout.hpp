#pragma once

#include "sim_harness/logs/read_options.hpp"
#include "sim_harness/logs/tables/delimiter.hpp"

namespace shunt::sim {

inline constexpr std::size_t kMostColumns = 1000;

/// How a table's rows are to be read.
struct TableLayout {
  std::vector<Column> columns;
  Delimiter delimiter;
  std::size_t trailing_delimiters = 0;
  std::string rule;  ///< The dashes under the header of a fixed-width table; else empty.

  std::size_t fields_found() const;
  std::unique_ptr<RowSplitter> make_splitter() const;
};

/// Tells from a table's first lines how to read it.
class LayoutFinder {
 public:
  /// Throws std::invalid_argument if the options make no sense.
  explicit LayoutFinder(const ReadOptions& options);

  /// Whether the user has named every column, so that no header is needed.
  bool has_all_names() const { return !choice_.in_order.empty(); }
  const ColumnChoice& choice() const { return choice_; }

  /// The reading of this line as a header that finds the most fields; nothing if it finds none.
  std::optional<TableLayout> from_header(std::string_view line) const;
  TableLayout from_rule(std::string_view header, std::string_view rule) const;
  /// The layout with the names from --columns, if this line is a row that fits them.
  std::optional<TableLayout> from_row(std::string_view line) const {
    return from_row(line, columns_named({}));
  }
  /// The layout with these columns and whichever delimiter makes this line a row that fits them.
  std::optional<TableLayout> from_row(std::string_view line,
                                      const std::vector<Column>& columns) const;

 private:
  std::vector<Delimiter> delimiters(std::string_view line) const;
  std::vector<Column> columns_named(const Cells& header) const;

  ColumnChoice choice_;
  std::string delimiter_;
};

}  // namespace shunt::sim
