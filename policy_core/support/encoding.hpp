#pragma once

#include <bit>
#include <optional>
#include <string>
#include <string_view>

// Text as Windows, spreadsheets and web pages leave it.
namespace shunt {

inline constexpr std::string_view kUtf8Mark = "\xef\xbb\xbf";
inline constexpr std::string_view kNoBreakSpace = "\xc2\xa0";

/// The byte order, if a file that starts like this is UTF-16, with or without a byte-order mark.
std::optional<std::endian> utf16_order(std::string_view start);

/// Moves whole characters from `input` to `utf8`, and leaves an unfinished last one in `input`.
void decode_utf16(std::string_view& input, std::endian order, std::string& utf8);

/// The reverse, for text that is valid UTF-8.
std::string encode_utf16(std::string_view utf8, std::endian order);

/// Takes every byte that is not part of a UTF-8 character as Latin-1.
std::string repair_utf8(std::string_view text);

/// A whole settings file as UTF-8 with plain spaces and line feeds, without a byte-order mark or
/// Markdown's code fences. Line numbers stay as they were.
std::string clean_text(std::string_view file_content);

bool is_code_fence(std::string_view line);

}  // namespace shunt
