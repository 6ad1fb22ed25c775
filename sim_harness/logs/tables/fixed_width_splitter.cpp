#include "sim_harness/logs/tables/fixed_width_splitter.hpp"

#include <algorithm>

#include "policy_core/support/encoding.hpp"
#include "sim_harness/logs/values.hpp"

namespace shunt::sim {
namespace {

std::string with_plain_spaces(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; (at = text.find(kNoBreakSpace)) != std::string_view::npos;) {
    plain.append(text.substr(0, at)).push_back(' ');
    text.remove_prefix(at + kNoBreakSpace.size());
  }
  return plain.append(text);
}

}  // namespace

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
  // Mail and web pages keep columns aligned with no-break spaces, which take two bytes each.
  if (text.find(kNoBreakSpace) != std::string_view::npos) {
    respaced_ = with_plain_spaces(text);
    text = respaced_;
  }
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
