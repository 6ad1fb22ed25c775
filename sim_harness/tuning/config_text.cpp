#include "sim_harness/tuning/config_text.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>

#include "policy_core/config/yaml_tree.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/config_file.hpp"
#include "sim_harness/tuning/policy_editor.hpp"
#include "sim_harness/tuning/policy_text.hpp"

namespace shunt::tuning {
namespace {

constexpr std::size_t kLargestTextBytes = 64U << 20U;
constexpr std::size_t kContextLines = 2;

struct ByteOrderMark {
  std::string_view bytes;
  const char* wide_encoding;
};

constexpr std::array<ByteOrderMark, 3> kMarks{
    {{"\xEF\xBB\xBF", nullptr}, {"\xFF\xFE", "UTF-16LE"}, {"\xFE\xFF", "UTF-16BE"}}};

std::string recode(std::string input, const char* from, const char* to, const std::string& file) {
  std::string output(2 * input.size(), '\0');
  char* source = input.data();
  char* target = output.data();
  std::size_t unread = input.size();
  std::size_t room = output.size();
  iconv_t converter = iconv_open(to, from);
  if (reinterpret_cast<std::intptr_t>(converter) != -1) {
    iconv(converter, &source, &unread, &target, &room);
    iconv_close(converter);
  }
  if (unread > 0) throw InputError(file, 0, fmt::format("cannot convert {} to {}", from, to));
  output.resize(output.size() - room);
  return output;
}

std::string all_but_policy(std::string_view yaml, const std::string& file) {
  Setting root = parse_yaml(yaml, file);
  std::erase_if(root.children, [](const Setting& s) { return lower_case(s.key) == "policy"; });
  return flow_text(root);
}

using Lines = std::span<const std::string_view>;

std::vector<std::string_view> lines_of(std::string_view text) {
  if (text.ends_with('\n')) text.remove_suffix(1);
  std::vector<std::string_view> lines = split(text, '\n');
  for (std::string_view& line : lines) line.remove_suffix(line.ends_with('\r') ? 1 : 0);
  return lines;
}

/// The fewest lines to drop from each so that they begin alike.
std::pair<std::size_t, std::size_t> next_agreement(Lines before, Lines after) {
  for (std::size_t both = 0; both < before.size() + after.size(); ++both) {
    for (std::size_t i = 0; i <= both && i < before.size(); ++i) {
      if (both - i < after.size() && before[i] == after[both - i]) return {i, both - i};
    }
  }
  return {before.size(), after.size()};
}

}  // namespace

ConfigText::ConfigText(std::string_view bytes, std::string file) : file_(std::move(file)) {
  for (const ByteOrderMark& mark : kMarks) {
    if (!bytes.starts_with(mark.bytes)) continue;
    mark_ = mark.bytes;
    wide_encoding_ = mark.wide_encoding;
  }
  text_ = bytes.substr(mark_.size());
  if (wide_encoding_ != nullptr) text_ = recode(text_, wide_encoding_, "UTF-8", file_);
}

ConfigText ConfigText::read(const std::string& path) {
  return {read_file(path, kLargestTextBytes), path};
}

std::string ConfigText::bytes() const {
  return std::string(mark_) +
         (wide_encoding_ != nullptr ? recode(text_, "UTF-8", wide_encoding_, file_) : text_);
}

ConfigText ConfigText::with_policy(const PolicyChoice& policy) const {
  const std::string wanted = policy_text(policy);
  if (policy_text(value_or_throw(parse_config(text_, file_)).policy) == wanted) return *this;
  ConfigText edited = *this;
  edited.text_ = edit_policy(text_, file_, policy);
  const Result<Config> loaded = parse_config(edited.bytes(), file_);
  if (!loaded || policy_text(loaded->policy) != wanted ||
      all_but_policy(edited.text_, file_) != all_but_policy(text_, file_)) {
    throw InputError(file_, 0,
                     "cannot change the policy without touching other settings; write it by hand: "
                     "policy: " +
                         wanted);
  }
  return edited;
}

std::string line_difference(std::string_view before, std::string_view after) {
  const std::vector<std::string_view> old_lines = lines_of(before);
  const std::vector<std::string_view> new_lines = lines_of(after);
  if (old_lines == new_lines) return "";
  const auto [old_rest, new_rest] = std::ranges::mismatch(old_lines, new_lines);
  const std::size_t same_head = old_rest - old_lines.begin();
  const std::size_t same_tail = std::mismatch(old_lines.rbegin(), std::reverse_iterator(old_rest),
                                              new_lines.rbegin(), std::reverse_iterator(new_rest))
                                    .first -
                                old_lines.rbegin();
  const std::size_t head = same_head - std::min(same_head, kContextLines);
  const std::size_t tail = same_tail - std::min(same_tail, kContextLines);
  Lines from = Lines(old_lines).subspan(head, old_lines.size() - head - tail);
  Lines to = Lines(new_lines).subspan(head, new_lines.size() - head - tail);

  std::string text = fmt::format("@@ -{0},{1} +{0},{2} @@\n", head + 1, from.size(), to.size());
  const auto take = [&](char sign, Lines& lines, std::size_t count) {
    for (const std::string_view line : lines.first(count)) text += sign + printable(line) + '\n';
    lines = lines.subspan(count);
  };
  while (!from.empty() || !to.empty()) {
    const auto [removed, added] = next_agreement(from, to);
    take('-', from, removed);
    take('+', to, added);
    if (from.empty()) continue;
    take(' ', from, 1);
    to = to.subspan(1);
  }
  return text;
}

}  // namespace shunt::tuning
