#include "sim_harness/logs/bytes/byte_source.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <deque>
#include <system_error>

#include "policy_core/support/input_error.hpp"
#include "sim_harness/logs/bytes/decoder.hpp"

namespace shunt::sim {
namespace {

/// Below this size any compression ratio is allowed.
constexpr std::size_t kHarmlessBytes = 64U << 20U;
constexpr std::size_t kPieceBytes = 1U << 16U;

struct ForeignFormat {
  std::string_view magic;
  std::string_view advice;
};

constexpr std::array<ForeignFormat, 6> kForeignFormats{{
    {"PK\x03\x04", "this is a zip archive or a workbook; unpack it, or save the sheet as CSV"},
    {"\xd0\xcf\x11\xe0", "this is an Excel workbook; save the sheet as CSV"},
    {"\xfd\x37zXZ", "this is compressed with xz; pipe it through xzcat, and give - as the file"},
    {"BZh9", "this is compressed with bzip2; pipe it through bzcat, and give - as the file"},
    {"\x1f\x8b", "this is compressed twice; pipe it through zcat, and give - as the file"},
    {"PAR1", "this is a Parquet file; export it as CSV"},
}};

class FileSource : public ByteSource {
 public:
  explicit FileSource(const std::string& path)
      : name_(input_name(path)),
        descriptor_(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor_ < 0) fail("cannot open");
    struct stat status {};
    if (fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode)) size_ = status.st_size;
  }
  FileSource(const FileSource&) = delete;
  FileSource& operator=(const FileSource&) = delete;
  ~FileSource() override { close(descriptor_); }

  std::size_t read(std::span<char> buffer) override {
    ssize_t count = 0;
    while ((count = ::read(descriptor_, buffer.data(), buffer.size())) < 0) {
      if (errno != EINTR) fail("cannot read");
    }
    done_ += count;
    return static_cast<std::size_t>(count);
  }

  std::optional<double> fraction_read() const override {
    if (size_ == 0 || done_ > size_) return std::nullopt;
    return static_cast<double>(done_) / static_cast<double>(size_);
  }

 private:
  [[noreturn]] void fail(std::string_view what) const {
    throw InputError(name_, 0, fmt::format("{}: {}", what, std::generic_category().message(errno)));
  }

  std::string name_;
  int descriptor_;
  off_t size_ = 0;
  off_t done_ = 0;
};

class MemorySource : public ByteSource {
 public:
  explicit MemorySource(std::string_view bytes) : rest_(bytes) {}

  std::size_t read(std::span<char> buffer) override {
    const std::size_t count = rest_.copy(buffer.data(), buffer.size());
    rest_.remove_prefix(count);
    return count;
  }

 private:
  std::string_view rest_;
};

/// Shows the next bytes of a source before they are consumed.
class WindowedSource : public ByteSource {
 public:
  explicit WindowedSource(std::unique_ptr<ByteSource> source) : source_(std::move(source)) {}

  /// The next bytes, which are not consumed. Except at the end, they are enough for a whole gzip
  /// header, which ISA-L cannot take in pieces.
  std::string_view window() {
    while (window_.size() < kShortestWindow && !ended_) {
      const std::size_t kept = window_.size();
      if (kept > 0) std::memmove(buffer_.data(), window_.data(), kept);
      const std::size_t count = source_->read(std::span(buffer_).subspan(kept));
      window_ = {buffer_.data(), kept + count};
      ended_ = count == 0;
    }
    return window_;
  }

  void consume(std::size_t count) { window_.remove_prefix(count); }

  std::size_t read(std::span<char> buffer) override {
    if (window_.empty()) return ended_ ? 0 : source_->read(buffer);
    const std::size_t count = window_.copy(buffer.data(), buffer.size());
    consume(count);
    return count;
  }

  std::optional<double> fraction_read() const override { return source_->fraction_read(); }

 private:
  static constexpr std::size_t kShortestWindow = 1024;

  std::unique_ptr<ByteSource> source_;
  std::array<char, 1U << 14U> buffer_;
  std::string_view window_;
  bool ended_ = false;
};

class DecodedSource : public ByteSource {
 public:
  DecodedSource(std::unique_ptr<WindowedSource> source, std::unique_ptr<Decoder> decoder,
                std::string name)
      : source_(std::move(source)), decoder_(std::move(decoder)), name_(std::move(name)) {}

  std::size_t read(std::span<char> buffer) override {
    if (ahead_.empty()) {
      const std::size_t count = decode(buffer);
      decode_while_suspect();
      return count;
    }
    const std::size_t count = ahead_.front().copy(buffer.data(), buffer.size());
    if (ahead_.front().erase(0, count).empty()) ahead_.pop_front();
    return count;
  }

  std::optional<double> fraction_read() const override { return source_->fraction_read(); }

 private:
  bool expands_too_much() const { return produced_ > decoder_->format().largest_ratio * consumed_; }

  /// Decodes ahead while the data expands suspiciously. Decoding is far quicker than parsing, so a
  /// file that will exceed the limit is refused before much of it is parsed.
  void decode_while_suspect() {
    while (produced_ > kPieceBytes && expands_too_much()) {
      std::string piece(kPieceBytes, '\0');
      piece.resize(decode(piece));
      if (piece.empty()) return;
      if (piece.size() < kPieceBytes / 2) piece.shrink_to_fit();
      ahead_.push_back(std::move(piece));
    }
  }

  std::size_t decode(std::span<char> buffer) {
    while (true) {
      const std::string_view input = source_->window();
      if (input.empty() && may_end_) return 0;
      const auto step = decoder_->decode(input, buffer);
      if (!step) fail("is damaged");
      const bool just_ended = step->may_end && !may_end_;
      if (step->consumed + step->produced == 0 && !just_ended) fail("is cut short");
      source_->consume(step->consumed);
      may_end_ = step->may_end;
      check_expansion(*step);
      if (step->produced > 0) return step->produced;
    }
  }

  void check_expansion(const Decoder::Step& step) {
    consumed_ += step.consumed;
    produced_ += step.produced;
    if (produced_ > kHarmlessBytes && expands_too_much()) {
      fail(fmt::format(
          "decompresses to more than the limit of 64 MiB and {} times its size; if it really is a "
          "log, decompress it first",
          decoder_->format().largest_ratio));
    }
  }

  [[noreturn]] void fail(std::string_view what) const {
    throw InputError(name_, 0, fmt::format("the {} data {}", decoder_->format().name, what));
  }

  std::unique_ptr<WindowedSource> source_;
  std::unique_ptr<Decoder> decoder_;
  std::string name_;
  std::deque<std::string> ahead_;
  std::size_t consumed_ = 0;
  std::size_t produced_ = 0;
  bool may_end_ = false;
};

}  // namespace

std::string input_name(const std::string& path) { return path == "-" ? "standard input" : path; }

std::unique_ptr<ByteSource> open_input(const std::string& path) {
  return std::make_unique<FileSource>(path);
}

std::unique_ptr<ByteSource> memory_input(std::string_view bytes) {
  return std::make_unique<MemorySource>(bytes);
}

std::unique_ptr<ByteSource> as_text(std::unique_ptr<ByteSource> stored, const std::string& name) {
  auto source = std::make_unique<WindowedSource>(std::move(stored));
  for (const auto decoder_for : {decompressor_for, text_decoder_for}) {
    if (auto decoder = decoder_for(source->window())) {
      source = std::make_unique<WindowedSource>(
          std::make_unique<DecodedSource>(std::move(source), std::move(decoder), name));
    }
  }
  for (const auto& [magic, advice] : kForeignFormats) {
    if (source->window().starts_with(magic)) throw InputError(name, 0, std::string(advice));
  }
  return source;
}

}  // namespace shunt::sim
