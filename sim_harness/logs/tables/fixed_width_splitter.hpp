#pragma once

#include <string>

#include "sim_harness/logs/tables/row_splitter.hpp"

namespace shunt::sim {

/// Whether this is the line of dashes that sacct prints under its header.
bool is_rule(std::string_view line);

/// sacct's output without -P: each column is as wide as its run of dashes.
class FixedWidthSplitter : public RowSplitter {
 public:
  explicit FixedWidthSplitter(std::string_view rule);

  /// Until the columns are set, only the header can be split.
  void set_columns(std::vector<Column> columns) { columns_ = std::move(columns); }
  Outcome split(std::string_view text, Cells& cells) override;

 private:
  struct Extent {
    std::size_t first;
    std::size_t end;
  };

  std::vector<Extent> extents_;
  std::vector<Column> columns_;
  std::string respaced_;
};

}  // namespace shunt::sim
