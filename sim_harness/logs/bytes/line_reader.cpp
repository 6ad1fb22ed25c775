#include "sim_harness/logs/bytes/line_reader.hpp"

#include <algorithm>
#include <cstring>

#include "policy_core/support/encoding.hpp"
#include "policy_core/support/input_error.hpp"

namespace shunt::sim {
namespace {

constexpr std::size_t kFirstBufferBytes = 1U << 16U;
constexpr std::size_t kPeekedBytes = 1U << 13U;

}  // namespace

LineReader::LineReader(std::unique_ptr<ByteSource> stored, std::string name)
    : name_(std::move(name)),
      source_(as_text(std::move(stored), name_)),
      buffer_(kFirstBufferBytes + kReadableAhead) {
  if (peek().starts_with(kUtf8Mark)) unread_.remove_prefix(kUtf8Mark.size());
  const std::size_t first_return = unread_.find('\r');
  if (first_return != std::string_view::npos && first_return + 1 < unread_.size() &&
      unread_.find('\n') == std::string_view::npos) {
    line_end_ = '\r';
  }
}

std::optional<std::string_view> LineReader::next() {
  std::size_t end = unread_.find(line_end_);
  while (end == std::string_view::npos) {
    const std::size_t searched = unread_.size();
    if (!refill()) break;
    end = unread_.find(line_end_, searched);
  }
  if (unread_.empty()) return std::nullopt;
  before_last_line_ = unread_;
  line_was_ended_ = end != std::string_view::npos;
  std::string_view line = unread_.substr(0, end);
  unread_.remove_prefix(std::min(unread_.size(), line.size() + 1));
  while (line.ends_with('\r')) line.remove_suffix(1);
  ++line_;
  return line;
}

void LineReader::skip_blank_lines() {
  while (true) {
    const auto text = std::ranges::find_if(unread_, [](char byte) {
      return byte != '\n' && byte != ' ' && byte != '\r' && byte != '\t';
    });
    const bool all_blank = text == unread_.end();
    const std::size_t whole_lines = std::string_view(unread_.begin(), text).rfind(line_end_) + 1;
    line_ += std::ranges::count(unread_.substr(0, whole_lines), line_end_);
    unread_.remove_prefix(whole_lines);
    if (!all_blank || !refill()) return;
  }
}

void LineReader::put_back() {
  unread_ = before_last_line_;
  --line_;
}

std::string_view LineReader::peek() {
  while (unread_.size() < kPeekedBytes && refill()) {
  }
  return unread_;
}

std::string_view LineReader::next_piece() {
  std::string_view piece = peek();
  const auto last_ascii = std::find_if(piece.rbegin(), piece.rend(), [](char byte) {
    return static_cast<unsigned char>(byte) < 0x80;
  });
  if (last_ascii != piece.rend()) piece = {piece.begin(), last_ascii.base()};
  unread_.remove_prefix(piece.size());
  return piece;
}

bool LineReader::refill() {
  const std::size_t kept = unread_.size();
  if (kept >= kLongestLine) {
    throw InputError(name_, line_ + 1, "the line is longer than the limit of 16 MiB");
  }
  if (kept > 0 && unread_.data() != buffer_.data()) {
    std::memmove(buffer_.data(), unread_.data(), kept);
  }
  if (kept + kReadableAhead == buffer_.size()) buffer_.resize(2 * kept + kReadableAhead);
  const std::size_t room = buffer_.size() - kReadableAhead - kept;
  const std::size_t count = source_->read(std::span(buffer_).subspan(kept, room));
  unread_ = {buffer_.data(), kept + count};
  return count > 0;
}

void LineReader::fail(const std::string& cause) const { throw InputError(name_, line_, cause); }

}  // namespace shunt::sim
