#include "sim_harness/logs/tables/short_rows.hpp"

#include <algorithm>
#include <utility>

namespace shunt::sim {
namespace {

constexpr std::size_t kRowsToLearnForms = 200;
constexpr std::size_t kMostColumnsLacked = 16;

std::string form_of(std::string_view cell) {
  constexpr std::size_t kLongestForm = 64;
  std::string form(cell.substr(0, kLongestForm));
  std::ranges::replace_if(
      form, [](char letter) { return letter >= '0' && letter <= '9'; }, '0');
  return form;
}

}  // namespace

ShortRows::ShortRows(TableLayout layout, Accept accept)
    : layout_(std::move(layout)), accept_(std::move(accept)) {}

void ShortRows::learn(const Cells& whole_row) {
  if (++whole_rows_ > kRowsToLearnForms) return;
  for (std::size_t i = 0; i < whole_row.size(); ++i) forms_.emplace(i, form_of(whole_row[i]));
}

bool ShortRows::splits(Width& width, std::string_view line) {
  return width.splitter && width.splitter->split(line, cells_) == RowSplitter::Outcome::complete &&
         cells_fit(cells_, layout_.columns) && has_an_instant(cells_, layout_.columns);
}

ShortRows::Width* ShortRows::split(std::string_view line) {
  if (!layout_.rule.empty()) return nullptr;
  const Delimiter& delimiter = layout_.delimiter;
  if (delimiter.split_quoted(line, cells_, unquoted_) != Delimiter::Quoting::closed) {
    delimiter.split_plain(line, cells_);
  }
  const std::size_t count = cells_.size();
  const std::size_t all = layout_.columns.size();
  if (count >= all || count + kMostColumnsLacked < all) return nullptr;
  const auto [entry, is_new] = widths_.try_emplace(count);
  if (is_new) {
    TableLayout narrower = layout_;
    narrower.columns.resize(count);
    if (missing_columns(narrower.columns).empty())
      entry->second.splitter = narrower.make_splitter();
  }
  return splits(entry->second, line) ? &entry->second : nullptr;
}

bool ShortRows::take(Row row) {
  Width* width = split(row.text);
  if (width == nullptr) return take_like_others(row);
  if (!width->believed && !width->lone) {
    width->lone = std::move(row);
    return true;
  }
  width->believed = true;
  usual_width_ = cells_.size();
  if (const auto lone = std::exchange(width->lone, std::nullopt)) {
    if (splits(*width, lone->text)) accept_(*lone, cells_);
    splits(*width, row.text);
  }
  accept_(row, cells_);
  return true;
}

bool ShortRows::take_like_others(const Row& row) {
  if (!any_believed() || !splits(widths_[usual_width_], row.text)) return false;
  accept_(row, cells_);
  return true;
}

std::vector<ShortRows::Row> ShortRows::finish() {
  std::vector<Row> doubted;
  const bool only_row = whole_rows_ == 0 && !any_believed();
  for (auto& [count, width] : widths_) {
    auto lone = std::exchange(width.lone, std::nullopt);
    if (!lone) continue;
    if (lone->ended && splits(width, lone->text) &&
        (only_row || forms_.contains({count - 1, form_of(cells_.back())}))) {
      accept_(*lone, cells_);
    } else {
      doubted.push_back(std::move(*lone));
    }
  }
  return doubted;
}

}  // namespace shunt::sim
