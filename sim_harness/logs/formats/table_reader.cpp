#include "sim_harness/logs/formats/table_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "policy_core/support/encoding.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/logs/record_converter.hpp"
#include "sim_harness/logs/tables/fixed_width_splitter.hpp"
#include "sim_harness/logs/values.hpp"

namespace shunt::sim {
namespace {

constexpr std::size_t kMostLinesInARow = 200;
constexpr std::size_t kLongestJoinedRow = 1U << 20U;

class TableReader {
 public:
  TableReader(LineReader& lines, const LayoutFinder& finder, TraceBuilder& builder)
      : lines_(lines), finder_(finder), builder_(builder), converter_(builder) {}

  void read(TableLayout layout) {
    adopt(std::move(layout));
    describe_layout();
    while (const auto line = lines_.next()) read_line(*line);
    give_up_on_open_row();
    converter_.finish();
    if (continuations_ > 0) {
      builder_.note(
          fmt::format("{} lines are taken as the rest of a {} with a line break (first: line {})",
                      continuations_, layout_.columns.back().name, first_continuation_));
    }
  }

 private:
  using Outcome = RowSplitter::Outcome;

  void adopt(TableLayout layout) {
    layout_ = std::move(layout);
    splitter_ = layout_.make_splitter();
    for (const Column& column : layout_.columns) {
      if (column.field) builder_.found_column(*column.field);
    }
  }

  void describe_layout() {
    std::string guesses;
    for (const Column& column : layout_.columns) {
      if (!column.field || has_sacct_name(column)) continue;
      guesses += fmt::format("{}{} as {}", guesses.empty() ? "" : ", ", column.name,
                             field_name(*column.field));
    }
    if (!guesses.empty()) builder_.note("reading " + guesses);
    if (!has_any(layout_.columns, {Field::limit, Field::limit_minutes, Field::limit_seconds})) {
      builder_.note(fmt::format(
          "there is no Timelimit column, and routing and backfill depend on it; for a better "
          "replay, run: {}",
          kSacctCommand));
    }
  }

  void read_line(std::string_view line) {
    const Outcome alone = splitter_->split(line, cells_);
    if (!open_row_.empty()) {
      const bool stands_alone =
          alone == Outcome::complete && is_job_like() && cells_fit(cells_, layout_.columns);
      if (!stands_alone) return continue_open_row(line);
      give_up_on_open_row();
    }
    if (alone == Outcome::complete && is_job_like()) return emit(line, lines_.line_number());
    if (is_decoration(line) || is_header(line)) return;
    if (alone == Outcome::complete) return emit(line, lines_.line_number());
    if (alone == Outcome::unfinished) {
      open_row_ = line;
      open_line_ = lines_.line_number();
      open_lines_ = 1;
    } else if (alone == Outcome::malformed && continues_last_cell(line)) {
      if (continuations_++ == 0) first_continuation_ = lines_.line_number();
    } else {
      skip(alone, lines_.line_number(), line);
    }
  }

  /// A quick test that the cells are neither a header nor empty.
  bool is_job_like() const {
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      if (layout_.columns[i].shape != Shape::instant) continue;
      if (cells_[i].find_first_of("0123456789") != std::string_view::npos) return true;
    }
    return false;
  }

  bool is_decoration(std::string_view line) const {
    const std::string filling = layout_.delimiter.text + " \t\"";
    return line.find_first_not_of(filling) == std::string_view::npos || is_rule(line) ||
           is_code_fence(line) || line.starts_with("# ");
  }

  /// Dumps that were joined with cat repeat the header, or bring a new one.
  bool is_header(std::string_view line) {
    // Most lines that get here are damaged rows, and trying every delimiter on them is slow.
    const auto digits = std::ranges::count_if(line, [](char c) { return c >= '0' && c <= '9'; });
    if (static_cast<std::size_t>(digits) * 20 > line.size()) return false;
    std::optional<TableLayout> layout = finder_.from_header(line);
    if (!layout || !missing_columns(layout->columns).empty()) return false;
    builder_.begin_dump();
    if (finder_.has_all_names()) return true;
    const std::string header(line);
    if (const auto next = lines_.next(); next && is_rule(*next)) {
      layout = finder_.from_rule(header, *next);
    } else if (next) {
      lines_.put_back();
    }
    if (!layout->columns.empty()) adopt(std::move(*layout));
    return true;
  }

  bool continues_last_cell(std::string_view line) {
    if (!follows_row_ || layout_.columns.back().shape != Shape::free_text) return false;
    if (!layout_.rule.empty()) return line.size() < layout_.rule.size() / 2;
    layout_.delimiter.split_plain(line, cells_);
    return cells_.size() <= layout_.columns.size() / 2 &&
           (cells_.size() == 1 || !cells_fit(cells_, layout_.columns));
  }

  void continue_open_row(std::string_view line) {
    const std::size_t before = open_row_.size();
    open_row_.append("\n").append(line);
    const bool too_long = open_lines_ == kMostLinesInARow || open_row_.size() > kLongestJoinedRow;
    const Outcome outcome = too_long ? Outcome::malformed : splitter_->split(open_row_, cells_);
    if (outcome == Outcome::unfinished) {
      ++open_lines_;
    } else if (outcome == Outcome::malformed) {
      open_row_.resize(before);
      give_up_on_open_row();
      read_line(line);
    } else {
      outcome == Outcome::complete ? emit(open_row_, open_line_)
                                   : skip(outcome, open_line_, open_row_);
      open_row_.clear();
    }
  }

  void give_up_on_open_row() {
    std::size_t number = open_line_;
    for (const std::string_view line : split(open_row_, '\n')) {
      if (!is_decoration(line)) skip(Outcome::malformed, number, line);
      ++number;
    }
    open_row_.clear();
  }

  void skip(Outcome outcome, std::size_t line, std::string_view text) {
    builder_.skip(outcome == Outcome::ambiguous ? "ambiguous_row" : "malformed_row", line, text);
    follows_row_ = false;
  }

  /// Semicolons come from languages whose decimal mark may be either. Between tabs, 1.234 is in
  /// doubt only where a whole number belongs.
  bool has_doubtful_mark(const Column& column, std::string_view cell) const {
    if (column.shape != Shape::duration && column.shape != Shape::count) return false;
    return depends_on_language(cell) && (layout_.delimiter.text == ";" ||
                                         column.shape == Shape::count || has_sacct_name(column));
  }

  void emit(std::string_view text, std::size_t line) {
    JobRecord record{.line = line, .text = text};
    const bool is_from_spreadsheet =
        layout_.delimiter.text == ";" || layout_.delimiter.text == "\t";
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      const Column& column = layout_.columns[i];
      if (!column.field) continue;
      record[*column.field] = cells_[i];
      if (is_from_spreadsheet && has_doubtful_mark(column, cells_[i])) {
        throw InputError(lines_.name(), line,
                         fmt::format("{} {} is ambiguous: its mark may set off thousands or "
                                     "decimals; save the file without thousands separators",
                                     printable(column.name), in_quotes(cells_[i])));
      }
    }
    converter_.add(record);
    follows_row_ = true;
  }

  LineReader& lines_;
  const LayoutFinder& finder_;
  TraceBuilder& builder_;
  RecordConverter converter_;
  TableLayout layout_;
  std::unique_ptr<RowSplitter> splitter_;
  Cells cells_;

  std::string open_row_;  ///< The lines so far of a row with a line break in it.
  std::size_t open_line_ = 0;
  std::size_t open_lines_ = 0;
  bool follows_row_ = false;
  std::size_t continuations_ = 0;
  std::size_t first_continuation_ = 0;
};

}  // namespace

void read_table(LineReader& lines, TableLayout layout, const LayoutFinder& finder,
                TraceBuilder& builder) {
  TableReader(lines, finder, builder).read(std::move(layout));
}

}  // namespace shunt::sim
