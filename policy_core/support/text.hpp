#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace shunt {

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);

/// Keeps empty pieces; empty text has none.
std::vector<std::string_view> split(std::string_view text, char separator);
std::string join(std::span<const std::string_view> words, std::string_view separator);

/// A finite number that fills the whole text.
std::optional<double> parse_number(std::string_view text);

/// The length of the printable UTF-8 character that `text`, which is not empty, starts with, or 0.
std::size_t printable_prefix(std::string_view text);

/// Writes control characters and invalid UTF-8 as \xNN, so that text cannot forge a log line or
/// drive a terminal.
std::string printable(std::string_view text);

/// Printable, shortened and in single quotes, for error messages.
std::string in_quotes(std::string_view text);

/// How many letters must be added, removed or replaced.
std::size_t edit_distance(std::string_view from, std::string_view to);

/// "did you mean 'x'?" if one of `valid` is close to `word`; otherwise it lists them.
std::string spelling_hint(std::string_view word, std::span<const std::string_view> valid);

}  // namespace shunt
