#pragma once

#include <sys/types.h>

#include <cstddef>
#include <string>
#include <string_view>

namespace shunt {

/// The content of a file. Throws InputError if it cannot be read or is longer than `max_bytes`.
std::string read_file(const std::string& path, std::size_t max_bytes);

/// Writes a file so that readers, and a crash, see the old content or the new and nothing between.
/// A device or pipe, such as /dev/stdout, is written directly. Methods throw InputError.
class AtomicFile {
 public:
  static constexpr mode_t kPrivate = 0600;
  static constexpr mode_t kOrdinary = 0666;

  /// A new file gets `mode` less the umask. A replaced one keeps the permissions that `mode`
  /// allows.
  explicit AtomicFile(const std::string& path, mode_t mode = kOrdinary);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  /// Without commit(), the old content stays.
  ~AtomicFile();

  void write(std::string_view text);
  void commit();

 private:
  void flush();
  [[noreturn]] void fail() const;

  std::string path_;
  std::string temporary_;
  std::string buffer_;
  int descriptor_ = -1;
};

void replace_file(const std::string& path, std::string_view content,
                  mode_t mode = AtomicFile::kOrdinary);

}  // namespace shunt
