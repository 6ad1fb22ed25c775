#include "plugin/observer/state_file.hpp"

#include <fmt/core.h>

#include <boost/crc.hpp>
#include <charconv>

#include "policy_core/support/input_error.hpp"

namespace shunt::plugin {
namespace {

constexpr std::uint32_t kStateFileVersion = 1;

std::uint32_t checksum(std::string_view text) {
  boost::crc_32_type crc;
  crc.process_bytes(text.data(), text.size());
  return crc.checksum();
}

[[noreturn]] void refuse_damaged() { throw InputError("", 0, "it is truncated or damaged"); }

void take_literal(std::string_view& text, std::string_view literal) {
  if (!text.starts_with(literal)) refuse_damaged();
  text.remove_prefix(literal.size());
}

template <typename Integer>
Integer take_number(std::string_view& text, std::string_view label) {
  take_literal(text, label);
  Integer value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{}) refuse_damaged();
  text.remove_prefix(static_cast<std::size_t>(end - text.data()));
  return value;
}

}  // namespace

std::string encode_state_file(const StateFile& state) {
  const std::string rest =
      fmt::format(",\n\"position\":[{},{},{}],\n\"learned\":{}}}\n", state.position.submit,
                  state.position.submission, state.position.end, state.learned);
  return fmt::format(R"({{"version":{},"crc32":{}{})", kStateFileVersion, checksum(rest), rest);
}

// The checksum covers exact bytes, so the layout is fixed and needs no JSON parser.
StateFile decode_state_file(std::string_view text) {
  if (const auto version = take_number<std::uint32_t>(text, "{\"version\":");
      version != kStateFileVersion) {
    throw InputError(
        "", 0, fmt::format("it has version {}; this release reads {}", version, kStateFileVersion));
  }
  const auto expected = take_number<std::uint32_t>(text, ",\"crc32\":");
  if (checksum(text) != expected) refuse_damaged();
  StateFile state;
  state.position.submit = take_number<std::int64_t>(text, ",\n\"position\":[");
  state.position.submission = take_number<JobId>(text, ",");
  state.position.end = take_number<std::int64_t>(text, ",");
  take_literal(text, "],\n\"learned\":");
  constexpr std::string_view kEnd = "}\n";
  if (!text.ends_with(kEnd)) refuse_damaged();
  state.learned = text.substr(0, text.size() - kEnd.size());
  return state;
}

}  // namespace shunt::plugin
