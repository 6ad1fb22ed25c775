#pragma once

#include <string>
#include <string_view>
#include <vector>

// A parameter named `html` is markup. Every other string in this folder is text, and is escaped.
namespace shunt::charts {

/// Safe in an element and in a quoted attribute, whatever the bytes.
std::string escape(std::string_view text);

/// <tag>text</tag>
std::string element(std::string_view tag, std::string_view text);

std::string bullet_list(const std::vector<std::string>& items);

/// Such as "28,481".
std::string with_commas(std::size_t count);

/// The first row is the heading. All columns but the first are set flush right. The part of a cell
/// after `kAside` is set in small print below it.
std::string table(const std::vector<std::vector<std::string>>& rows);
inline constexpr char kAside = '\n';

/// A key figure, for a <div class="tiles">.
std::string tile(std::string_view name, std::string_view figure, std::string_view remark);

struct Share {
  std::string label;
  double fraction;
  std::string figure;
};

/// A figure with one horizontal bar for each share, for labels that are too long for an axis.
std::string share_bars(std::string_view title, const std::vector<Share>& shares,
                       std::string_view caption);

/// Sets figures or other blocks side by side where the screen is wide enough.
std::string side_by_side(std::string_view html);

/// A whole document, which runs no script and tells the browser to load nothing.
std::string page(std::string_view title, std::string_view html);

}  // namespace shunt::charts
