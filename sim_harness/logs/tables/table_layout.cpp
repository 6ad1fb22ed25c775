#include "sim_harness/logs/tables/table_layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "policy_core/support/text.hpp"
#include "sim_harness/logs/tables/delimited_splitter.hpp"
#include "sim_harness/logs/tables/fixed_width_splitter.hpp"
#include "sim_harness/logs/values.hpp"

namespace shunt::sim {
namespace {

constexpr std::size_t kLongestHeader = 1U << 16U;

}  // namespace

std::size_t TableLayout::fields_found() const {
  return static_cast<std::size_t>(std::ranges::count_if(
      columns, [](const Column& column) { return column.field.has_value(); }));
}

std::unique_ptr<RowSplitter> TableLayout::make_splitter() const {
  if (rule.empty()) {
    return std::make_unique<DelimitedSplitter>(delimiter, columns, trailing_delimiters);
  }
  auto splitter = std::make_unique<FixedWidthSplitter>(rule);
  splitter->set_columns(columns);
  return splitter;
}

LayoutFinder::LayoutFinder(const ReadOptions& options)
    : choice_(parse_column_choice(options.columns)),
      delimiter_(options.delimiter == "\\t" ? "\t" : options.delimiter) {
  if (!has_all_names()) return;
  if (choice_.in_order.size() > kMostColumns) throw std::invalid_argument("too many names");
  const auto missing = missing_columns(columns_named({}));
  if (!missing.empty()) {
    throw std::invalid_argument(fmt::format("no column is named {}", join(missing, ", or ")));
  }
}

std::vector<Delimiter> LayoutFinder::delimiters(std::string_view line) const {
  if (delimiter_.empty()) return possible_delimiters(line);
  return {{delimiter_}};
}

std::vector<Column> LayoutFinder::columns_named(const Cells& header) const {
  if (!has_all_names()) return identify_columns(header, choice_);
  return identify_columns(Cells(choice_.in_order.begin(), choice_.in_order.end()), choice_);
}

std::optional<TableLayout> LayoutFinder::from_header(std::string_view line) const {
  std::optional<TableLayout> best;
  if (line.size() > kLongestHeader) return best;
  Cells names;
  std::string storage;
  for (const Delimiter& delimiter : delimiters(line)) {
    if (delimiter.split_quoted(line, names, storage) != Delimiter::Quoting::closed) continue;
    for (std::string_view& name : names) name = trim_cell(name);
    std::size_t trailing = 0;
    for (; !names.empty() && names.back().empty(); ++trailing) names.pop_back();
    if (names.size() > kMostColumns) continue;
    TableLayout layout{identify_columns(names, choice_), delimiter, trailing};
    if (layout.fields_found() > (best ? best->fields_found() : 0)) best = std::move(layout);
  }
  return best;
}

TableLayout LayoutFinder::from_rule(std::string_view header, std::string_view rule) const {
  Cells names;
  FixedWidthSplitter splitter(rule);
  splitter.split(header, names);
  std::vector<Column> columns = columns_named(names);
  if (columns.size() != names.size() || names.size() > kMostColumns) columns.clear();
  return {.columns = std::move(columns), .rule = std::string(rule)};
}

std::optional<TableLayout> LayoutFinder::from_row(std::string_view line,
                                                  const std::vector<Column>& columns) const {
  Cells cells;
  for (const Delimiter& delimiter : delimiters(line)) {
    delimiter.split_plain(line, cells);
    const bool trailing = cells.size() > columns.size() && cells.back().empty();
    const TableLayout layout{columns, delimiter, trailing ? 1U : 0U};
    const auto splitter = layout.make_splitter();
    if (splitter->split(line, cells) == RowSplitter::Outcome::complete &&
        cells_fit(cells, columns) && has_an_instant(cells, columns)) {
      return layout;
    }
  }
  return std::nullopt;
}

}  // namespace shunt::sim
