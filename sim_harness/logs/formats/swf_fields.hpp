#pragma once

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string_view>

#include "sim_harness/logs/bytes/line_reader.hpp"

namespace shunt::sim {

/// The blank-separated fields of a line that came from a LineReader. Reading a log is mostly this,
/// so it works on many bytes at a time, and looks past the end of the line to do so.
class SwfFields {
 public:
  static constexpr std::size_t kStandardCount = 18;

  explicit SwfFields(std::string_view line) : line_(line) {
    std::uint64_t carry = 0;
    std::size_t count = 0;
    for (std::size_t base = 0; base < line.size() && count < kStandardCount; base += kBlock) {
      std::uint64_t filled = filled_bytes(line.data() + base);
      if (line.size() - base < kBlock) filled &= (std::uint64_t{1} << (line.size() - base)) - 1;
      for (std::uint64_t first = filled & ~(filled << 1U | carry); first != 0; first &= first - 1) {
        starts_[count++] = static_cast<std::uint32_t>(base + std::countr_zero(first));
      }
      carry = filled >> (kBlock - 1);
    }
    count_ = count;
  }

  /// Fields beyond the standard ones may go uncounted.
  std::size_t count() const { return count_; }

  std::string_view text(std::size_t field) const {
    const std::string_view rest = line_.substr(starts_[field]);
    return {rest.begin(), std::ranges::find_if(rest, is_blank)};
  }

  /// The field's value if it is -1 or has at most 15 digits and nothing else.
  [[gnu::always_inline]] std::optional<std::int64_t> plain_number(std::size_t field) const {
    const char* at = line_.data() + starts_[field];
    const std::size_t room = line_.size() - starts_[field];
    const auto ends_after = [&](std::size_t length) {
      return length == room || (length < room && is_blank(at[length]));
    };
    if (at[0] == '-') return at[1] == '1' && ends_after(2) ? std::optional(-1) : std::nullopt;
    std::size_t length = 0;
    std::uint64_t value = 0;
    if constexpr (std::endian::native == std::endian::little) value = eight_digits(at, length);
    if (length % 8 != 0)
      return ends_after(length) ? std::optional<std::int64_t>(value) : std::nullopt;
    for (; length < 15 && at[length] >= '0' && at[length] <= '9'; ++length) {
      value = value * 10 + static_cast<std::uint64_t>(at[length] - '0');
    }
    if (!ends_after(length)) return std::nullopt;
    return static_cast<std::int64_t>(value);
  }

 private:
  static constexpr std::size_t kBlock = 64;
  static_assert(kBlock <= LineReader::kReadableAhead);

  static bool is_blank(char letter) { return static_cast<unsigned char>(letter) <= ' '; }

  /// One bit for each byte of a block that is not blank.
  static std::uint64_t filled_bytes(const char* block) {
    std::uint64_t bits = 0;
#ifdef __SSE2__
    const __m128i space = _mm_set1_epi8(' ');
#pragma GCC unroll 4
    for (std::size_t at = 0; at < kBlock; at += 16) {
      const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(block + at));
      const int blanks = _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_max_epu8(bytes, space), space));
      bits |= static_cast<std::uint64_t>(~blanks & 0xffff) << at;
    }
#else
    for (std::size_t at = 0; at < kBlock; ++at) bits |= std::uint64_t{!is_blank(block[at])} << at;
#endif
    return bits;
  }

  /// The value of the up to eight digits at `at`: they are joined in pairs, fours and eights.
  [[gnu::always_inline]] static std::uint64_t eight_digits(const char* at, std::size_t& length) {
    std::uint64_t word = 0;
    std::memcpy(&word, at, sizeof word);
    word ^= 0x3030303030303030U;
    const std::uint64_t others = (word | (word + 0x0606060606060606U)) & 0xf0f0f0f0f0f0f0f0U;
    length = static_cast<std::size_t>(std::countr_zero(others)) / 8;
    if (length == 0) return 0;
    word <<= 8 * (8 - length);
    word = (word * 10 + (word >> 8U)) & 0x00ff00ff00ff00ffU;
    word = (word * 100 + (word >> 16U)) & 0x0000ffff0000ffffU;
    return (word * 10000 + (word >> 32U)) & 0xffffffffU;
  }

  std::string_view line_;
  std::array<std::uint32_t, kStandardCount + kBlock / 2> starts_;
  std::size_t count_ = 0;
};

}  // namespace shunt::sim
