#include "sim_harness/traces/byte_source.hpp"

#include <fcntl.h>
#include <unistd.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <system_error>
#include <vector>

#include "policy_core/support/input_error.hpp"

namespace shunt::sim {
namespace {

/// A file's bytes as stored, with a window onto those not yet consumed.
class FileSource : public ByteSource {
 public:
  explicit FileSource(const std::string& path)
      : name_(input_name(path)),
        descriptor_(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor_ < 0) fail("cannot open: " + std::generic_category().message(errno));
  }
  FileSource(const FileSource&) = delete;
  FileSource& operator=(const FileSource&) = delete;
  ~FileSource() override { close(descriptor_); }

  /// Empty at the end of the file; a full buffer before that.
  std::string_view window() {
    if (window_.empty()) {
      std::size_t filled = 0;
      while (const std::size_t count = read_directly(std::span(buffer_).subspan(filled))) {
        filled += count;
      }
      window_ = {buffer_.data(), filled};
    }
    return window_;
  }

  void consume(std::size_t count) { window_.remove_prefix(count); }

  std::size_t read(std::span<char> buffer) override {
    if (window_.empty()) return read_directly(buffer);
    const std::size_t count = window_.copy(buffer.data(), buffer.size());
    consume(count);
    return count;
  }

  [[noreturn]] void fail(const std::string& cause) const { throw InputError(name_, 0, cause); }

 private:
  std::size_t read_directly(std::span<char> buffer) {
    while (true) {
      const ssize_t count = ::read(descriptor_, buffer.data(), buffer.size());
      if (count >= 0) return static_cast<std::size_t>(count);
      if (errno != EINTR) fail("cannot read: " + std::generic_category().message(errno));
    }
  }

  std::string name_;
  int descriptor_;
  std::vector<char> buffer_ = std::vector<char>(1U << 16U);
  std::string_view window_;
};

class GzipSource : public ByteSource {
 public:
  explicit GzipSource(std::unique_ptr<FileSource> file) : file_(std::move(file)) {
    if (inflateInit2(&stream_, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
  }
  GzipSource(const GzipSource&) = delete;
  GzipSource& operator=(const GzipSource&) = delete;
  ~GzipSource() override { inflateEnd(&stream_); }

  std::size_t read(std::span<char> buffer) override {
    stream_.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream_.avail_out = static_cast<uInt>(buffer.size());
    while (stream_.avail_out == buffer.size()) {
      const std::string_view input = file_->window();
      if (input.empty() && between_members_) break;
      stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(input.data()));
      stream_.avail_in = static_cast<uInt>(input.size());
      const int status = inflate(&stream_, Z_NO_FLUSH);
      if (status == Z_BUF_ERROR) file_->fail("the gzip data is cut short");
      if (status != Z_OK && status != Z_STREAM_END) file_->fail("the gzip data is damaged");
      file_->consume(input.size() - stream_.avail_in);
      between_members_ = status == Z_STREAM_END;
      if (between_members_) inflateReset(&stream_);
    }
    return buffer.size() - stream_.avail_out;
  }

 private:
  std::unique_ptr<FileSource> file_;
  z_stream stream_{};
  bool between_members_ = false;
};

class ZstdSource : public ByteSource {
 public:
  explicit ZstdSource(std::unique_ptr<FileSource> file) : file_(std::move(file)) {
    if (!context_) throw std::bad_alloc();
  }

  std::size_t read(std::span<char> buffer) override {
    ZSTD_outBuffer output{buffer.data(), buffer.size(), 0};
    while (output.pos == 0) {
      const std::string_view window = file_->window();
      if (window.empty() && between_frames_) break;
      ZSTD_inBuffer input{window.data(), window.size(), 0};
      const std::size_t status = ZSTD_decompressStream(context_.get(), &output, &input);
      if (ZSTD_isError(status) != 0) file_->fail("the zstd data is damaged");
      if (window.empty() && output.pos == 0) file_->fail("the zstd data is cut short");
      file_->consume(input.pos);
      between_frames_ = status == 0;
    }
    return output.pos;
  }

 private:
  std::unique_ptr<FileSource> file_;
  std::unique_ptr<ZSTD_DCtx, std::size_t (*)(ZSTD_DCtx*)> context_{ZSTD_createDCtx(),
                                                                   ZSTD_freeDCtx};
  bool between_frames_ = false;
};

}  // namespace

std::string input_name(const std::string& path) { return path == "-" ? "standard input" : path; }

std::unique_ptr<ByteSource> open_input(const std::string& path) {
  auto file = std::make_unique<FileSource>(path);
  const std::string_view start = file->window();
  if (start.starts_with("\x1f\x8b")) return std::make_unique<GzipSource>(std::move(file));
  if (start.starts_with("\x28\xb5\x2f\xfd")) return std::make_unique<ZstdSource>(std::move(file));
  return file;
}

}  // namespace shunt::sim
