#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>

namespace shunt::sim {

/// Undoes one compression format or text encoding, a piece at a time.
class Decoder {
 public:
  struct Step {
    std::size_t consumed = 0;
    std::size_t produced = 0;
    bool may_end = false;  ///< The input so far is complete in itself.
  };
  struct Format {
    std::string_view name;
    /// No log compresses better than this, so a file that does is not read to its end.
    std::size_t largest_ratio;
  };

  virtual ~Decoder() = default;

  virtual Format format() const = 0;
  /// Nothing if the input is damaged.
  virtual std::optional<Step> decode(std::string_view input, std::span<char> output) = 0;
};

/// The decompressor for a file that starts with these bytes. Null if it is neither gzip nor zstd.
std::unique_ptr<Decoder> decompressor_for(std::string_view start);

/// A decoder from UTF-16 to UTF-8. Null if the text is not UTF-16.
std::unique_ptr<Decoder> text_decoder_for(std::string_view start);

}  // namespace shunt::sim
