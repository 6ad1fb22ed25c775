#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "sim_harness/logs/bytes/byte_source.hpp"

namespace shunt::sim {

inline constexpr std::size_t kLongestLine = 16U << 20U;

/// The lines of a stored file, whatever its compression, encoding and line ends.
class LineReader {
 public:
  /// This many bytes past the end of a line may be read.
  static constexpr std::size_t kReadableAhead = 64;

  LineReader(std::unique_ptr<ByteSource> stored, std::string name);

  /// The next line without its ending, valid until the next call.
  std::optional<std::string_view> next();
  /// Makes next() return the last line once more.
  void put_back();
  /// Passes over the blank lines that come next, far more quickly than next() would.
  void skip_blank_lines();
  /// Whether the last line had an ending. One without may have been cut off.
  bool line_was_ended() const { return line_was_ended_; }

  /// Some of what comes next, regardless of lines; empty at the end. It is not consumed.
  std::string_view peek();
  /// Consumes a piece of text that ends with a whole character; empty at the end.
  std::string_view next_piece();

  const std::string& name() const { return name_; }
  /// The number of the line that next() last returned.
  std::size_t line_number() const { return line_; }
  std::optional<double> fraction_read() const { return source_->fraction_read(); }
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  bool refill();

  std::string name_;
  std::unique_ptr<ByteSource> source_;
  std::vector<char> buffer_;
  std::string_view unread_;
  std::string_view before_last_line_;
  char line_end_ = '\n';
  bool line_was_ended_ = false;
  std::size_t line_ = 0;
};

}  // namespace shunt::sim
