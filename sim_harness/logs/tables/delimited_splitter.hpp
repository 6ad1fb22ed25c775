#pragma once

#include "sim_harness/logs/tables/delimiter.hpp"
#include "sim_harness/logs/tables/row_aligner.hpp"

namespace shunt::sim {

/// CSV, TSV, and sacct's -P and -p, which quote nothing: a job's name may hold the delimiter.
class DelimitedSplitter : public RowSplitter {
 public:
  /// Each row ends with `trailing` delimiters that separate nothing.
  DelimitedSplitter(Delimiter delimiter, std::vector<Column> columns, std::size_t trailing);

  Outcome split(std::string_view text, Cells& cells) override;

 private:
  Outcome split_unquoted(std::string_view text, Cells& cells, bool doubtful);
  void drop_trailing(Cells& cells, std::size_t most) const;
  bool may_go_on(const Cells& pieces) const;

  Delimiter delimiter_;
  std::vector<Column> columns_;
  std::size_t trailing_;
  RowAligner aligner_;
  std::string unquoted_;
};

}  // namespace shunt::sim
