#include "sim_harness/logs/tables/row_aligner.hpp"

#include <algorithm>

#include "sim_harness/logs/values.hpp"

namespace shunt::sim {
namespace {

constexpr std::size_t kMostSurplus = 200;
constexpr std::size_t kMostListItems = 32;
/// Names are learned from each of the first rows, and after that from one row in kLearningStride.
constexpr std::size_t kRowsAlwaysLearned = 1000;
constexpr std::size_t kLearningStride = 16;

constexpr int kNoReading = -1'000'000;
constexpr int kUnexploredReading = kNoReading - 1;
constexpr int kKnownNameScore = 2;
constexpr int kUnlikelySurplusScore = -1;

std::size_t most_surplus_in(Shape shape, std::string_view delimiter) {
  switch (shape) {
    case Shape::free_text:
    case Shape::unknown:
      return kMostSurplus;
    case Shape::features:
      return delimiter == "|" || delimiter == "," || delimiter == "&" ? kMostListItems : 0;
    case Shape::id:
    case Shape::name_list:
    case Shape::tres:
      return delimiter == "," ? kMostListItems : 0;
    case Shape::state:
      return delimiter == " " ? 2 : 0;
    default:
      return 0;
  }
}

bool holds_names(const Column& column) {
  return column.field && (column.shape == Shape::name || column.shape == Shape::name_list);
}

}  // namespace

/// Dynamic programming over a column and the surplus that the columns before it have taken.
class RowAligner::Search {
 public:
  Search(const RowAligner& aligner, const Cells& pieces)
      : aligner_(aligner),
        pieces_(pieces),
        surplus_(pieces.size() - aligner.columns_.size()),
        best_(aligner.columns_.size() * (surplus_ + 1), kUnexploredReading) {}

  bool has_reading() { return best_from(0, 0) != kNoReading; }

  /// Of the best readings, the one that puts the surplus first, or last.
  Cells reading(bool surplus_first) {
    Cells cells;
    for (std::size_t column = 0, taken = 0; column < aligner_.columns_.size(); ++column) {
      std::size_t chosen = 0;
      for (std::size_t more = 0; more <= most_more(column, taken); ++more) {
        if (score_with(column, taken, more) != best_from(column, taken)) continue;
        chosen = more;
        if (!surplus_first) break;
      }
      cells.push_back(cell(column, taken, chosen));
      taken += chosen;
    }
    return cells;
  }

 private:
  std::size_t most_more(std::size_t column, std::size_t taken) const {
    return std::min(aligner_.most_surplus_[column], surplus_ - taken);
  }

  std::string_view cell(std::size_t column, std::size_t taken, std::size_t more) const {
    return trim_cell({pieces_[column + taken].begin(), pieces_[column + taken + more].end()});
  }

  int score_with(std::size_t column, std::size_t taken, std::size_t more) {
    const Column& known = aligner_.columns_[column];
    int score = more > 0 && known.shape == Shape::unknown ? kUnlikelySurplusScore : 0;
    if (more > 0 && known.field == Field::admin_comment) score += kUnlikelySurplusScore;
    if (!may_hold_any_text(known)) {
      const std::string_view text = cell(column, taken, more);
      if (!fits_shape(text, known.shape)) return kNoReading;
      // Only a range of array tasks has commas in its id.
      if (more > 0 && known.shape == Shape::id && !text.ends_with(']')) return kNoReading;
      if (more > 0 && known.shape == Shape::name_list) score += kUnlikelySurplusScore;
      if (aligner_.names_seen_[column].contains(text)) score += kKnownNameScore;
    }
    const int rest = best_from(column + 1, taken + more);
    return rest == kNoReading ? kNoReading : score + rest;
  }

  int best_from(std::size_t column, std::size_t taken) {
    if (column == aligner_.columns_.size()) return taken == surplus_ ? 0 : kNoReading;
    int& best = best_[column * (surplus_ + 1) + taken];
    if (best != kUnexploredReading) return best;
    for (std::size_t more = 0; more <= most_more(column, taken); ++more) {
      best = std::max(best, score_with(column, taken, more));
    }
    return best;
  }

  const RowAligner& aligner_;
  const Cells& pieces_;
  std::size_t surplus_;
  std::vector<int> best_;
};

RowAligner::RowAligner(std::vector<Column> columns, std::string_view delimiter)
    : columns_(std::move(columns)), names_seen_(columns_.size()) {
  for (const Column& column : columns_) {
    most_surplus_.push_back(most_surplus_in(column.shape, delimiter));
  }
}

void RowAligner::learn(const Cells& cells) {
  if (++rows_learned_ > kRowsAlwaysLearned && rows_learned_ % kLearningStride != 0) return;
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    if (!holds_names(columns_[i]) || names_seen_[i].contains(cells[i])) continue;
    names_seen_[i].emplace(cells[i]);
  }
}

RowSplitter::Outcome RowAligner::align(Cells& pieces) {
  if (pieces.size() - columns_.size() > kMostSurplus) return RowSplitter::Outcome::malformed;
  Search search(*this, pieces);
  if (!search.has_reading()) return RowSplitter::Outcome::malformed;
  Cells one = search.reading(true);
  const Cells other = search.reading(false);
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    if (!columns_[i].field || may_hold_any_text(columns_[i]) || one[i] == other[i]) continue;
    // A job can be replayed without its constraint, but not with another job's user.
    if (columns_[i].field != Field::constraints) return RowSplitter::Outcome::ambiguous;
    one[i] = {};
  }
  pieces = std::move(one);
  return RowSplitter::Outcome::complete;
}

}  // namespace shunt::sim
