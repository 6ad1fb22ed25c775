#include "policy_core/support/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <system_error>
#include <utility>

#include "policy_core/support/input_error.hpp"

namespace shunt {
namespace {

constexpr std::size_t kBufferBytes = 1U << 16U;

std::string last_system_error() { return std::generic_category().message(errno); }

/// Renaming over a symbolic link would replace the link instead of the file behind it.
std::string without_links(const std::string& path) {
  char* resolved = realpath(path.c_str(), nullptr);
  std::string result = resolved != nullptr ? resolved : path;
  std::free(resolved);
  return result;
}

/// As far as this user may: only root can give a file away.
bool copy_owner(int descriptor, const struct stat& old) {
  return fchown(descriptor, old.st_uid, old.st_gid) == 0 ||
         fchown(descriptor, geteuid(), old.st_gid) == 0;
}

struct StreamCloser {
  void operator()(std::FILE* stream) const { std::fclose(stream); }
};

}  // namespace

std::string read_file(const std::string& path, std::size_t max_bytes) {
  const std::unique_ptr<std::FILE, StreamCloser> file(std::fopen(path.c_str(), "rbe"));
  if (!file) throw InputError(path, 0, "cannot open: " + last_system_error());
  std::string content;
  std::array<char, 4096> chunk{};
  while (const std::size_t count = std::fread(chunk.data(), 1, chunk.size(), file.get())) {
    content.append(chunk.data(), count);
    if (content.size() > max_bytes) {
      throw InputError(path, 0, fmt::format("larger than the limit of {} bytes", max_bytes));
    }
  }
  if (std::ferror(file.get()) != 0) {
    throw InputError(path, 0, "cannot read: " + last_system_error());
  }
  return content;
}

AtomicFile::AtomicFile(const std::string& path, mode_t mode) : path_(path) {
  if (path == "/dev/stdout") {
    // If it is redirected to a file, that file is not ours to replace.
    descriptor_ = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0);
    if (descriptor_ < 0) fail();
    return;
  }
  struct stat old {};
  const bool exists = stat(path.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode)) {
    descriptor_ = open(path.c_str(), O_WRONLY | O_CLOEXEC);
    if (descriptor_ < 0) fail();
    return;
  }
  if (exists) path_ = without_links(path);
  temporary_ = fmt::format("{}.tmp{}", path_, getpid());
  unlink(temporary_.c_str());
  descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
  if (descriptor_ < 0) fail();
  // A configuration that root rewrites must stay readable by slurmctld.
  if (exists && mode != kPrivate) copy_owner(descriptor_, old);
  if (exists) fchmod(descriptor_, old.st_mode & mode);
}

AtomicFile::~AtomicFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void AtomicFile::write(std::string_view text) {
  buffer_ += text;
  if (buffer_.size() >= kBufferBytes) flush();
}

void AtomicFile::commit() {
  flush();
  if (temporary_.empty()) return;
  if (fsync(descriptor_) != 0 || close(std::exchange(descriptor_, -1)) != 0) fail();
  if (std::rename(temporary_.c_str(), path_.c_str()) != 0) fail();
  temporary_.clear();
}

void AtomicFile::flush() {
  for (std::string_view rest = buffer_; !rest.empty();) {
    const ssize_t written = ::write(descriptor_, rest.data(), rest.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) rest.remove_prefix(static_cast<std::size_t>(written));
  }
  buffer_.clear();
}

void AtomicFile::fail() const {
  throw InputError(path_, 0, "cannot write: " + last_system_error());
}

void replace_file(const std::string& path, std::string_view content, mode_t mode) {
  AtomicFile file(path, mode);
  file.write(content);
  file.commit();
}

}  // namespace shunt
