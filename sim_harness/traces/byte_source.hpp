#pragma once

#include <memory>
#include <span>
#include <string>

namespace shunt::sim {

class ByteSource {
 public:
  virtual ~ByteSource() = default;

  /// Fills some of `buffer`; 0 means the end. Throws InputError.
  virtual std::size_t read(std::span<char> buffer) = 0;
};

/// What errors call the input at `path`.
std::string input_name(const std::string& path);

/// Opens a file, or standard input for "-", and undoes gzip or zstd. Throws InputError.
std::unique_ptr<ByteSource> open_input(const std::string& path);

}  // namespace shunt::sim
