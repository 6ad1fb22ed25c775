#include "sim_harness/logs/formats/table_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "policy_core/support/encoding.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/logs/record_converter.hpp"
#include "sim_harness/logs/tables/fixed_width_splitter.hpp"
#include "sim_harness/logs/tables/short_rows.hpp"
#include "sim_harness/logs/values.hpp"

namespace shunt::sim {
namespace {

constexpr std::size_t kMostLinesInARow = 200;
constexpr std::size_t kLongestJoinedRow = 1U << 20U;
constexpr std::size_t kMostVainSearches = 100;

class TableReader {
 public:
  TableReader(LineReader& lines, const LayoutFinder& finder, TraceBuilder& builder)
      : lines_(lines), finder_(finder), builder_(builder), converter_(builder) {}

  void read(TableLayout layout) {
    adopt(std::move(layout));
    describe_layout();
    while (const auto line = lines_.next()) {
      const bool blank = trim(*line).empty() && open_row_.empty();
      blank ? lines_.skip_blank_lines() : read_line(*line);
    }
    give_up_on_open_row();
    finish_short_rows();
    converter_.finish();
    if (short_rows_read_ > 0) {
      builder_.note(fmt::format("{} rows lack {}", short_rows_read_, first_lack_));
    }
    if (continuations_ > 0) {
      builder_.note(
          fmt::format("{} lines are taken as the rest of a {} with a line break (first: line {})",
                      continuations_, layout_.columns.back().name, first_continuation_));
    }
  }

 private:
  using Outcome = RowSplitter::Outcome;

  void adopt(TableLayout layout) {
    finish_short_rows();
    layout_ = std::move(layout);
    short_rows_.emplace(layout_, [this](const ShortRows::Row& row, const Cells& cells) {
      if (short_rows_read_++ == 0) {
        first_lack_ = fmt::format(
            "the column {}{} (first: line {})", layout_.columns[cells.size()].name,
            cells.size() + 1 < layout_.columns.size() ? " and those after it" : "", row.line);
      }
      emit(cells, row.text, row.line);
    });
    is_export_ = std::ranges::any_of(layout_.columns, [](const Column& column) {
      return column.field && !has_sacct_name(column);
    });
    has_rows_ = false;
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

  void finish_short_rows() {
    if (!short_rows_) return;
    for (const ShortRows::Row& row : short_rows_->finish()) {
      skip(Outcome::malformed, row.line, row.text);
    }
  }

  ShortRows::Row this_row(std::string_view line) const {
    return {std::string(line), lines_.line_number(), lines_.line_was_ended()};
  }

  void read_line(std::string_view line) {
    const Outcome alone = splitter_->split(line, cells_);
    const bool job_like = alone == Outcome::complete && has_an_instant(cells_, layout_.columns);
    const bool in_doubt = !has_rows_ || !open_row_.empty() || short_rows_->any_believed();
    const bool fits = job_like && (!in_doubt || cells_fit(cells_, layout_.columns));
    if (!open_row_.empty()) {
      const bool is_next_row = fits || short_rows_->matches(line) ||
                               (short_rows_->matches(open_row_) && starts_like_a_row(line));
      if (!is_next_row) return continue_open_row(line);
      give_up_on_open_row();
    }
    if (fits) return emit_whole(line, lines_.line_number());
    if (!job_like && (is_decoration(line) || is_header(line))) return;
    if (alone == Outcome::complete && short_rows_->take_like_others(this_row(line))) return;
    if (find_other_delimiter(line)) return read_line(line);
    if (alone == Outcome::complete) return emit_whole(line, lines_.line_number());
    if (alone == Outcome::unfinished) {
      open_row_ = line;
      open_line_ = lines_.line_number();
      open_lines_ = 1;
    } else if (short_rows_->take(this_row(line))) {
      follows_row_ = false;
    } else if (alone == Outcome::malformed && continues_last_cell(line)) {
      if (continuations_++ == 0) first_continuation_ = lines_.line_number();
    } else {
      skip(alone, lines_.line_number(), line);
    }
  }

  bool starts_like_a_row(std::string_view line) const {
    Cells pieces;
    layout_.delimiter.split_plain(line, pieces);
    if (pieces.size() < 4) return false;
    pieces.pop_back();
    return cells_fit(pieces, layout_.columns);
  }

  /// Switches to another delimiter if this row fits one, since another command than the header's
  /// may have written it.
  bool find_other_delimiter(std::string_view line) {
    if (vain_searches_ == kMostVainSearches) return false;
    std::optional<TableLayout> other = finder_.from_row(line, layout_.columns);
    if (!other || other->delimiter.text == layout_.delimiter.text) {
      ++vain_searches_;
      return false;
    }
    if (has_rows_) builder_.begin_dump();
    adopt(std::move(*other));
    return true;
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
    finish_short_rows();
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
      outcome == Outcome::complete ? emit_whole(open_row_, open_line_)
                                   : skip(outcome, open_line_, open_row_);
      open_row_.clear();
    }
  }

  void give_up_on_open_row() {
    std::size_t number = open_line_;
    for (const std::string_view line : split(open_row_, '\n')) {
      const bool ended = number < lines_.line_number() || lines_.line_was_ended();
      if (!is_decoration(line) && !short_rows_->take({std::string(line), number, ended})) {
        skip(Outcome::malformed, number, line);
      }
      ++number;
    }
    open_row_.clear();
  }

  void skip(Outcome outcome, std::size_t line, std::string_view text) {
    builder_.skip(outcome == Outcome::ambiguous ? "ambiguous_row" : "malformed_row", line, text);
    follows_row_ = false;
  }

  /// Whether a number such as 1.234 could have either a decimal mark or a thousands separator. In a
  /// file with semicolons any such number could. In one with tabs, only a number that should be
  /// whole could.
  bool has_doubtful_mark(const Column& column, std::string_view cell) const {
    if (column.shape != Shape::duration && column.shape != Shape::count) return false;
    return depends_on_language(cell) && (layout_.delimiter.text == ";" ||
                                         column.shape == Shape::count || has_sacct_name(column));
  }

  void emit_whole(std::string_view text, std::size_t line) {
    short_rows_->learn(cells_);
    has_rows_ = true;
    emit(cells_, text, line);
  }

  void emit(const Cells& cells, std::string_view text, std::size_t line) {
    JobRecord record{.line = line, .text = text, .from_export = is_export_};
    const bool is_from_spreadsheet =
        layout_.delimiter.text == ";" || layout_.delimiter.text == "\t";
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const Column& column = layout_.columns[i];
      if (!column.field) continue;
      record[*column.field] = cells[i];
      if (is_from_spreadsheet && has_doubtful_mark(column, cells[i])) {
        throw InputError(lines_.name(), line,
                         fmt::format("{} {} is ambiguous: the point or comma may mark thousands or "
                                     "decimals; save the file without thousands separators",
                                     printable(column.name), in_quotes(cells[i])));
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
  bool is_export_ = false;
  bool has_rows_ = false;  ///< Whether a whole row has been read in this layout.
  std::size_t vain_searches_ = 0;

  std::optional<ShortRows> short_rows_;
  std::size_t short_rows_read_ = 0;
  std::string first_lack_;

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
