#include "policy_core/support/encoding.hpp"

#include <gtest/gtest.h>

namespace shunt {
namespace {

TEST(Utf16, CharactersOfEveryLengthGoThereAndBack) {
  const std::string utf8 = "a\u00e9\u20ac\U0001f600";
  EXPECT_EQ(encode_utf16(utf8, std::endian::big),
            std::string("\x00\x61\x00\xe9\x20\xac\xd8\x3d\xde\x00", 10));
  for (const std::endian order : {std::endian::big, std::endian::little}) {
    const std::string wide = encode_utf16(utf8, order);
    std::string_view rest = wide;
    std::string back;
    decode_utf16(rest, order, back);
    EXPECT_EQ(back, utf8);
  }
}

}  // namespace
}  // namespace shunt
