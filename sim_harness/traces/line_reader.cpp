#include "sim_harness/traces/line_reader.hpp"

#include <fmt/core.h>

#include <cstring>

#include "policy_core/support/input_error.hpp"

namespace shunt::sim {
namespace {

constexpr std::size_t kLongestLine = 16U << 20U;

}  // namespace

LineReader::LineReader(std::unique_ptr<ByteSource> source, std::string name)
    : source_(std::move(source)), name_(std::move(name)), buffer_(1U << 17U) {}

std::optional<std::string_view> LineReader::next() {
  std::size_t end = unread_.find('\n');
  while (end == std::string_view::npos) {
    const std::size_t searched = unread_.size();
    if (!refill()) break;
    end = unread_.find('\n', searched);
  }
  if (unread_.empty()) return std::nullopt;
  std::string_view line = unread_.substr(0, end);
  unread_.remove_prefix(std::min(unread_.size(), line.size() + 1));
  if (line.ends_with('\r')) line.remove_suffix(1);
  ++line_;
  return line;
}

bool LineReader::refill() {
  const std::size_t kept = unread_.size();
  if (kept >= kLongestLine) throw InputError(name_, line_ + 1, "the line is longer than 16 MiB");
  if (kept > 0) std::memmove(buffer_.data(), unread_.data(), kept);
  if (kept == buffer_.size()) buffer_.resize(2 * kept);
  const std::size_t count = source_->read(std::span(buffer_).subspan(kept));
  unread_ = {buffer_.data(), kept + count};
  return count > 0;
}

std::string LineReader::where() const { return fmt::format("{}:{}", name_, line_); }

void LineReader::fail(const std::string& cause) const { throw InputError(name_, line_, cause); }

}  // namespace shunt::sim
