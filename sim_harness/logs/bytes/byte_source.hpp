#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace shunt::sim {

class ByteSource {
 public:
  virtual ~ByteSource() = default;

  /// Fills some of `buffer`; 0 means the end. Throws InputError.
  virtual std::size_t read(std::span<char> buffer) = 0;
  /// How much of it has been read, if its size is known.
  virtual std::optional<double> fraction_read() const { return std::nullopt; }
};

/// What errors call the input at `path`.
std::string input_name(const std::string& path);

/// The bytes of a file as stored, or of standard input for "-". Throws InputError.
std::unique_ptr<ByteSource> open_input(const std::string& path);
/// `bytes` must outlive the source.
std::unique_ptr<ByteSource> memory_input(std::string_view bytes);

/// Undoes gzip or zstd, and then UTF-16. Throws InputError for other binary formats.
std::unique_ptr<ByteSource> as_text(std::unique_ptr<ByteSource> stored, const std::string& name);

}  // namespace shunt::sim
