#include "sim_harness/traces/fixed_width_splitter.hpp"

#include <algorithm>

#include "sim_harness/traces/values.hpp"

namespace shunt::sim {

bool is_rule(std::string_view line) {
  return line.find("--") != std::string_view::npos &&
         line.find_first_not_of("- ") == std::string_view::npos;
}

FixedWidthSplitter::FixedWidthSplitter(std::string_view rule) {
  for (std::size_t first = rule.find('-'); first != std::string_view::npos;) {
    const std::size_t end = std::min(rule.find(' ', first), rule.size());
    extents_.push_back({first, end});
    first = rule.find('-', end);
  }
}

RowSplitter::Outcome FixedWidthSplitter::split(std::string_view text, Cells& cells) {
  cells.clear();
  // sacct cuts text to fit, but lets numbers and durations push the rest of the row aside.
  std::size_t shift = 0;
  std::size_t reached = 0;
  for (const Extent& extent : extents_) {
    const std::size_t first = std::min(extent.first + shift, text.size());
    const std::size_t end = std::min(text.find(' ', extent.end + shift), text.size());
    shift = std::max(shift, end - std::min(end, extent.end));
    cells.push_back(trim_cell(text.substr(first, end - first)));
    if (extent.first + shift <= text.size()) reached = cells.size();
  }
  if (columns_.empty()) return Outcome::complete;
  if (reached == 0) return Outcome::malformed;
  const auto needed_later = [&] {
    return std::any_of(columns_.begin() + static_cast<std::ptrdiff_t>(reached), columns_.end(),
                       [](const Column& column) {
                         return column.field == Field::submit || column.field == Field::state ||
                                column.field == Field::elapsed;
                       });
  };
  if (needed_later()) {
    const bool in_text = may_hold_any_text(columns_[reached - 1]) && cells_fit(cells, columns_);
    return in_text ? Outcome::unfinished : Outcome::malformed;
  }
  return shift == 0 || cells_fit(cells, columns_) ? Outcome::complete : Outcome::malformed;
}

}  // namespace shunt::sim
