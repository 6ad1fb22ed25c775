#include "policy_core/support/encoding.hpp"

#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

constexpr char32_t kReplacementCharacter = 0xfffd;

void append_utf8(char32_t code, std::string& text) {
  if (code < 0x80) return text.push_back(static_cast<char>(code));
  const unsigned following = code < 0x800 ? 1 : (code < 0x10000 ? 2 : 3);
  text.push_back(static_cast<char>((0xff80U >> following) | (code >> (6 * following))));
  for (unsigned left = following; left-- > 0;) {
    text.push_back(static_cast<char>(0x80U | ((code >> (6 * left)) & 0x3fU)));
  }
}

std::string as_utf8(std::string_view content) {
  const auto order = utf16_order(content);
  if (!order) return repair_utf8(content);
  std::string utf8;
  decode_utf16(content, *order, utf8);
  return utf8;
}

void replace_all(std::string& text, std::string_view from, char to) {
  std::size_t kept = 0;
  for (std::size_t at = 0; at < text.size();) {
    const bool match = std::string_view(text).substr(at).starts_with(from);
    text[kept++] = match ? to : text[at];
    at += match ? from.size() : 1;
  }
  text.resize(kept);
}

}  // namespace

std::optional<std::endian> utf16_order(std::string_view start) {
  if (start.starts_with("\xff\xfe")) return std::endian::little;
  if (start.starts_with("\xfe\xff")) return std::endian::big;
  if (start.size() < 4) return std::nullopt;
  if (start[0] != 0 && start[1] == 0 && start[2] != 0 && start[3] == 0) return std::endian::little;
  if (start[0] == 0 && start[1] != 0 && start[2] == 0 && start[3] != 0) return std::endian::big;
  return std::nullopt;
}

void decode_utf16(std::string_view& input, std::endian order, std::string& utf8) {
  const std::size_t high_byte = order == std::endian::big ? 0 : 1;
  const auto unit = [&](std::size_t at) -> char32_t {
    return static_cast<unsigned char>(input[at + high_byte]) * 256U +
           static_cast<unsigned char>(input[at + 1 - high_byte]);
  };
  while (input.size() >= 2) {
    char32_t code = unit(0);
    if ((code & 0xfc00U) == 0xd800) {
      if (input.size() < 4) return;
      if ((unit(2) & 0xfc00U) == 0xdc00) {
        code = 0x10000 + ((code & 0x3ffU) << 10U) + (unit(2) & 0x3ffU);
      }
    }
    input.remove_prefix(code > 0xffff ? 4 : 2);
    append_utf8(code >= 0xd800 && code <= 0xdfff ? kReplacementCharacter : code, utf8);
  }
}

std::string encode_utf16(std::string_view utf8, std::endian order) {
  std::string bytes;
  const auto append = [&](char32_t unit) {
    const auto high = static_cast<char>(unit >> 8U);
    const auto low = static_cast<char>(unit);
    bytes += order == std::endian::big ? std::string{high, low} : std::string{low, high};
  };
  for (std::size_t at = 0; at < utf8.size();) {
    const auto first = static_cast<unsigned char>(utf8[at++]);
    const int ones = std::countl_one(first);
    char32_t code = first & (0x7fU >> ones);
    for (int left = ones - 1; left > 0 && at < utf8.size(); --left) {
      code = code << 6U | (static_cast<unsigned char>(utf8[at++]) & 0x3fU);
    }
    if (code > 0xffff) append(0xd800 + ((code - 0x10000) >> 10U));
    append(code > 0xffff ? 0xdc00 + (code & 0x3ffU) : code);
  }
  return bytes;
}

std::string repair_utf8(std::string_view text) {
  std::string repaired;
  repaired.reserve(text.size());
  while (!text.empty()) {
    const auto byte = static_cast<unsigned char>(text[0]);
    const std::size_t length = byte < 0x80 ? 0 : printable_prefix(text);
    if (length > 0) {
      repaired += text.substr(0, length);
    } else {
      // Latin-1 has control characters from 0x80 to 0x9f.
      append_utf8(byte >= 0x80 && byte < 0xa0 ? kReplacementCharacter : byte, repaired);
    }
    text.remove_prefix(length > 0 ? length : 1);
  }
  return repaired;
}

std::string clean_text(std::string_view file_content) {
  std::string text = as_utf8(file_content);
  if (text.starts_with(kUtf8Mark)) text.erase(0, kUtf8Mark.size());
  replace_all(text, "\r\n", '\n');
  replace_all(text, "\r", '\n');
  replace_all(text, kNoBreakSpace, ' ');
  std::vector<std::string_view> lines = split(text, '\n');
  for (std::string_view& line : lines) {
    if (is_code_fence(line)) line = {};
  }
  return join(lines, "\n");
}

bool is_code_fence(std::string_view line) { return line.starts_with("```"); }

}  // namespace shunt
