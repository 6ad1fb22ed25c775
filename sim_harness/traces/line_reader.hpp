#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "sim_harness/traces/byte_source.hpp"

namespace shunt::sim {

class LineReader {
 public:
  LineReader(std::unique_ptr<ByteSource> source, std::string name);

  /// The next line without its ending, valid until the next call.
  std::optional<std::string_view> next();

  /// "file:line" of the last line returned.
  std::string where() const;
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  bool refill();

  std::unique_ptr<ByteSource> source_;
  std::string name_;
  std::vector<char> buffer_;
  std::string_view unread_;
  std::size_t line_ = 0;
};

}  // namespace shunt::sim
