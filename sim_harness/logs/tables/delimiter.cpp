#include "sim_harness/logs/tables/delimiter.hpp"

#include <algorithm>
#include <cctype>

#include "policy_core/support/text.hpp"

namespace shunt::sim {
namespace {

constexpr std::size_t kMostDelimitersTried = 24;

bool may_be_in_delimiter(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) == 0 && letter != '_' && letter != '"';
}

void skip_spaces(std::string_view& text, std::string_view delimiter) {
  while (text.starts_with(' ') && !text.starts_with(delimiter)) text.remove_prefix(1);
}

/// Moves a quoted cell from `text`, which starts after the opening quote, to `storage`. False if
/// the quote is not closed.
bool take_quoted(std::string_view& text, std::string& storage) {
  while (true) {
    const std::size_t quote = text.find('"');
    if (quote == std::string_view::npos) return false;
    storage += text.substr(0, quote);
    text.remove_prefix(quote + 1);
    if (!text.starts_with('"')) return true;
    storage += '"';
    text.remove_prefix(1);
  }
}

}  // namespace

void Delimiter::split_plain(std::string_view line, Cells& pieces) const {
  pieces.clear();
  while (true) {
    const std::size_t end = text.size() == 1 ? line.find(text[0]) : line.find(text);
    const std::string_view piece = line.substr(0, end);
    if (!repeats || !piece.empty()) pieces.push_back(piece);
    if (end == std::string_view::npos) return;
    line.remove_prefix(end + text.size());
  }
}

Delimiter::Quoting Delimiter::split_quoted(std::string_view line, Cells& cells,
                                           std::string& storage) const {
  cells.clear();
  storage.clear();
  storage.reserve(line.size());
  while (true) {
    const std::size_t first = storage.size();
    skip_spaces(line, text);
    const bool quoted = line.starts_with('"');
    if (quoted) {
      line.remove_prefix(1);
      if (!take_quoted(line, storage)) return Quoting::open;
      skip_spaces(line, text);
      if (!line.empty() && !line.starts_with(text)) return Quoting::broken;
    } else {
      storage += line.substr(0, line.find(text));
      line.remove_prefix(storage.size() - first);
    }
    if (!repeats || quoted || storage.size() > first) {
      cells.push_back(std::string_view(storage).substr(first));
    }
    if (line.empty()) return Quoting::closed;
    line.remove_prefix(text.size());
  }
}

std::vector<Delimiter> possible_delimiters(std::string_view line) {
  std::vector<Delimiter> found;
  const auto add = [&](std::string_view text) {
    if (text.empty() || line.find(text) == std::string_view::npos) return;
    if (std::ranges::count(found, text, &Delimiter::text) > 0) return;
    found.push_back({std::string(text), text == " " && line.find("  ") != std::string_view::npos});
  };
  for (const char* usual : {"|", "\t", ",", ";", " "}) add(usual);
  for (auto at = line.begin(); at != line.end() && found.size() < kMostDelimitersTried;) {
    const auto first = std::find_if(at, line.end(), may_be_in_delimiter);
    at = std::find_if_not(first, line.end(), may_be_in_delimiter);
    add(trim({first, at}));
  }
  std::ranges::stable_sort(found, std::greater{},
                           [](const auto& each) { return each.text.size(); });
  return found;
}

}  // namespace shunt::sim
