#include "sim_harness/logs/bytes/decoder.hpp"

#ifdef SHUNT_HAVE_ISAL
#include <isa-l/igzip_lib.h>
#else
#include <zlib.h>
#endif
#include <zstd.h>

#include <cstdint>
#include <string>

#include "policy_core/support/encoding.hpp"

namespace shunt::sim {
namespace {

constexpr Decoder::Format kGzip{"gzip", 250};

/// zlib and ISA-L name these fields alike.
template <typename Stream>
void point_at(Stream& stream, std::string_view input, std::span<char> output) {
  stream.next_in = reinterpret_cast<std::uint8_t*>(const_cast<char*>(input.data()));
  stream.avail_in = static_cast<std::uint32_t>(input.size());
  stream.next_out = reinterpret_cast<std::uint8_t*>(output.data());
  stream.avail_out = static_cast<std::uint32_t>(output.size());
}

#ifdef SHUNT_HAVE_ISAL
class GzipDecoder : public Decoder {
 public:
  GzipDecoder() { isal_inflate_init(&stream_); }

  Format format() const override { return kGzip; }

  std::optional<Step> decode(std::string_view input, std::span<char> output) override {
    if (stream_.block_state == ISAL_BLOCK_FINISH) isal_inflate_reset(&stream_);
    stream_.crc_flag = ISAL_GZIP;
    point_at(stream_, input, output);
    if (isal_inflate(&stream_) != ISAL_DECOMP_OK) return std::nullopt;
    return Step{input.size() - stream_.avail_in, output.size() - stream_.avail_out,
                stream_.block_state == ISAL_BLOCK_FINISH};
  }

 private:
  inflate_state stream_;
};
#else
class GzipDecoder : public Decoder {
 public:
  GzipDecoder() {
    if (inflateInit2(&stream_, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
  }
  GzipDecoder(const GzipDecoder&) = delete;
  GzipDecoder& operator=(const GzipDecoder&) = delete;
  ~GzipDecoder() override { inflateEnd(&stream_); }

  Format format() const override { return kGzip; }

  std::optional<Step> decode(std::string_view input, std::span<char> output) override {
    point_at(stream_, input, output);
    const int status = inflate(&stream_, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR) return std::nullopt;
    const Step step{input.size() - stream_.avail_in, output.size() - stream_.avail_out,
                    status == Z_STREAM_END};
    if (step.may_end) inflateReset(&stream_);
    return step;
  }

 private:
  z_stream stream_{};
};
#endif

class ZstdDecoder : public Decoder {
 public:
  ZstdDecoder() {
    if (!context_) throw std::bad_alloc();
  }

  Format format() const override { return {"zstd", 2000}; }

  std::optional<Step> decode(std::string_view input, std::span<char> output) override {
    ZSTD_inBuffer from{input.data(), input.size(), 0};
    ZSTD_outBuffer to{output.data(), output.size(), 0};
    const std::size_t status = ZSTD_decompressStream(context_.get(), &to, &from);
    if (ZSTD_isError(status) != 0) return std::nullopt;
    return Step{from.pos, to.pos, status == 0};
  }

 private:
  std::unique_ptr<ZSTD_DCtx, std::size_t (*)(ZSTD_DCtx*)> context_{ZSTD_createDCtx(),
                                                                   ZSTD_freeDCtx};
};

class Utf16Decoder : public Decoder {
 public:
  explicit Utf16Decoder(std::endian order) : order_(order) {}

  Format format() const override { return {"UTF-16", 2}; }

  std::optional<Step> decode(std::string_view input, std::span<char> output) override {
    std::string_view rest = input;
    if (decoded_.empty()) decode_utf16(rest, order_, decoded_);
    const std::size_t produced = decoded_.copy(output.data(), output.size());
    decoded_.erase(0, produced);
    return Step{input.size() - rest.size(), produced, decoded_.empty()};
  }

 private:
  std::endian order_;
  std::string decoded_;
};

}  // namespace

std::unique_ptr<Decoder> decompressor_for(std::string_view start) {
  if (start.starts_with("\x1f\x8b")) return std::make_unique<GzipDecoder>();
  // pzstd begins with a skippable frame.
  if (start.starts_with("\x28\xb5\x2f\xfd") || start.starts_with("\x50\x2a\x4d\x18")) {
    return std::make_unique<ZstdDecoder>();
  }
  return nullptr;
}

std::unique_ptr<Decoder> text_decoder_for(std::string_view start) {
  const auto order = utf16_order(start);
  if (!order) return nullptr;
  return std::make_unique<Utf16Decoder>(*order);
}

}  // namespace shunt::sim
