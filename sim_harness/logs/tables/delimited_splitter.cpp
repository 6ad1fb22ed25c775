#include "sim_harness/logs/tables/delimited_splitter.hpp"

#include <algorithm>

#include "sim_harness/logs/values.hpp"

namespace shunt::sim {

DelimitedSplitter::DelimitedSplitter(Delimiter delimiter, std::vector<Column> columns,
                                     std::size_t trailing)
    : delimiter_(std::move(delimiter)),
      columns_(std::move(columns)),
      trailing_(trailing),
      aligner_(columns_, delimiter_.text) {}

RowSplitter::Outcome DelimitedSplitter::split(std::string_view text, Cells& cells) {
  using enum Delimiter::Quoting;
  const bool has_quote = text.find('"') != std::string_view::npos;
  const bool joined = text.find('\n') != std::string_view::npos;
  const auto quoting = has_quote ? delimiter_.split_quoted(text, cells, unquoted_) : broken;
  if (quoting == closed) drop_trailing(cells, cells.size());
  Outcome outcome = Outcome::complete;
  if (quoting != closed || cells.size() != columns_.size()) {
    outcome = split_unquoted(text, cells, has_quote || joined);
  }
  // In CSV an open quote is a line break in a cell; from sacct it is just a name with a quote.
  const bool is_csv = delimiter_.text == "," || delimiter_.text == ";" || delimiter_.text == "\t";
  if (quoting == open && (outcome != Outcome::complete || is_csv)) return Outcome::unfinished;
  if (outcome != Outcome::complete) return outcome;
  for (std::string_view& cell : cells) cell = trim_cell(cell);
  aligner_.learn(cells);
  return outcome;
}

RowSplitter::Outcome DelimitedSplitter::split_unquoted(std::string_view text, Cells& cells,
                                                       bool doubtful) {
  delimiter_.split_plain(text, cells);
  drop_trailing(cells, trailing_);
  if (cells.size() < columns_.size()) {
    return may_go_on(cells) ? Outcome::unfinished : Outcome::malformed;
  }
  if (cells.size() > columns_.size()) {
    const Outcome outcome = aligner_.align(cells);
    if (outcome != Outcome::malformed) return outcome;
    drop_trailing(cells, cells.size());
    doubtful = true;
  }
  const bool whole = cells.size() == columns_.size() && (!doubtful || cells_fit(cells, columns_));
  return whole ? Outcome::complete : Outcome::malformed;
}

void DelimitedSplitter::drop_trailing(Cells& cells, std::size_t most) const {
  for (; most > 0 && cells.size() > columns_.size() && trim_cell(cells.back()).empty(); --most) {
    cells.pop_back();
  }
}

/// Whether a line break in free text may have cut the row short. It must then reach a column of
/// free text, and its cells before that column must fit.
bool DelimitedSplitter::may_go_on(const Cells& pieces) const {
  const auto before = static_cast<std::size_t>(std::ranges::find_if(columns_, may_hold_any_text) -
                                               columns_.begin());
  return before < pieces.size() && cells_fit(std::span(pieces).first(before), columns_);
}

}  // namespace shunt::sim
