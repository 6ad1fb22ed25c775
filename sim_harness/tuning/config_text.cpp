#include "sim_harness/tuning/config_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "policy_core/config/inventory_file.hpp"
#include "policy_core/config/yaml_tree.hpp"
#include "policy_core/support/encoding.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/config_file.hpp"
#include "sim_harness/tuning/policy_text.hpp"
#include "sim_harness/tuning/yaml_editor.hpp"

namespace shunt::tuning {
namespace {

constexpr std::size_t kLargestTextBytes = 64U << 20U;
constexpr std::size_t kContextLines = 2;
constexpr std::string_view kRemark = "change ";
constexpr std::string_view kPrefaceStart = "# ---- From `shunt advise`";
constexpr std::string_view kPrefaceEnd = "# ----";

/// The settings without the edited keys, as one line. It must be the same before and after the
/// edits.
std::string all_but(std::span<const KeyEdit> edits, std::string_view yaml,
                    const std::string& file) {
  const auto strip = [&](Setting& mapping, const std::string& partition) {
    std::erase_if(mapping.children, [&](const Setting& child) {
      return std::ranges::any_of(edits, [&](const KeyEdit& edit) {
        return edit.partition == partition && edit.value.key == lower_case(child.key);
      });
    });
  };
  const auto is_named = [](std::string_view key) {
    return [key](const Setting& setting) { return lower_case(setting.key) == key; };
  };
  Setting root = parse_yaml(yaml, file);
  strip(root, "");
  const auto list = std::ranges::find_if(root.children, is_named("partitions"));
  if (list == root.children.end()) return flow_text(root);
  for (Setting& entry : list->children) {
    const auto name = std::ranges::find_if(entry.children, is_named("name"));
    if (name != entry.children.end()) strip(entry, std::string(name->text));
  }
  std::erase_if(list->children, [](const Setting& entry) { return entry.children.size() == 1; });
  if (list->children.empty()) root.children.erase(list);
  return flow_text(root);
}

/// Each with its line ending.
std::vector<std::string_view> whole_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    std::size_t end = std::min(text.find_first_of("\r\n"), text.size() - 1) + 1;
    end += text.substr(end - 1).starts_with("\r\n") ? 1 : 0;
    lines.push_back(text.substr(0, end));
    text.remove_prefix(lines.back().size());
  }
  return lines;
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
  std::string_view rest = bytes;
  wide_order_ = utf16_order(bytes);
  if (wide_order_) {
    decode_utf16(rest, *wide_order_, text_);
  } else {
    text_ = bytes;
  }
  has_mark_ = text_.starts_with(kUtf8Mark);
  if (has_mark_) text_.erase(0, kUtf8Mark.size());
  // An edit must not change what it cannot write back.
  if (wide_order_ && this->bytes() != bytes) throw InputError(file_, 0, "it is not valid UTF-16");
}

ConfigText ConfigText::read(const std::string& path) {
  return {read_file(path, kLargestTextBytes), path};
}

std::string ConfigText::bytes() const {
  const std::string marked = std::string(has_mark_ ? kUtf8Mark : "") + text_;
  return wide_order_ ? encode_utf16(marked, *wide_order_) : marked;
}

ConfigText ConfigText::with_policy(const PolicyChoice& policy) const {
  const std::string wanted = policy_text(policy);
  if (policy_text(value_or_throw(parse_config(text_, file_)).policy) == wanted) return *this;
  ConfigText edited = *this;
  edited.text_ = edit_policy(text_, file_, policy);
  const std::array edit{KeyEdit{"", {"policy"}}};
  const Result<Config> loaded = parse_config(edited.bytes(), file_);
  if (!loaded || policy_text(loaded->policy) != wanted ||
      all_but(edit, edited.text_, file_) != all_but(edit, text_, file_)) {
    throw InputError(file_, 0,
                     "cannot change the policy without touching other settings; write it by hand: "
                     "policy: " +
                         wanted);
  }
  return edited;
}

ConfigText ConfigText::with_edits(std::vector<KeyEdit> edits) const {
  ConfigText edited = *this;
  edited.text_.clear();
  for (const std::string_view line : whole_lines(text_)) {
    const bool is_old_edit = trim(line).starts_with("# ") &&
                             line.find(fmt::format("  # {}", kRemark), line.find('#')) != line.npos;
    if (!is_old_edit) edited.text_ += line;
  }
  const auto key_of = [](const KeyEdit& edit) { return std::tie(edit.partition, edit.value.key); };
  // Each new key goes above those that were added before it.
  std::ranges::stable_sort(edits, std::greater{}, key_of);
  for (auto first = edits.begin(); first != edits.end();) {
    const auto last = std::find_if(first, edits.end(),
                                   [&](auto& edit) { return key_of(edit) != key_of(*first); });
    edited.text_ = edit_key(edited.text_, file_, {first, last});
    first = last;
  }
  const auto is_made = [&](const KeyEdit& edit) {
    return edited.text_.find(edit.value.key) != std::string::npos;
  };
  if (!parse_config(edited.bytes(), file_) || !std::ranges::all_of(edits, is_made) ||
      all_but(edits, edited.text_, file_) != all_but(edits, text_, file_)) {
    throw InputError(file_, 0,
                     "cannot make the changes without touching other settings; write them by hand");
  }
  return edited;
}

ConfigText ConfigText::with_preface(std::string_view comments) const {
  const std::string_view newline = newline_of(text_);
  ConfigText edited = *this;
  edited.text_.clear();
  const std::string preface = fmt::format("{}\n{}{}", kPrefaceStart, comments, kPrefaceEnd);
  for (const std::string_view line : split(preface, '\n'))
    edited.text_.append(line).append(newline);
  const std::vector<std::string_view> lines = whole_lines(text_);
  const auto start = std::ranges::find(lines, kPrefaceStart, trim);
  const auto end = std::ranges::find(start, lines.end(), kPrefaceEnd, trim);
  for (auto line = lines.begin(); line != lines.end(); ++line) {
    const bool is_old =
        end != lines.end() && start <= line && line <= end && line->starts_with('#');
    if (!is_old) edited.text_ += *line;
  }
  return edited;
}

std::string ConfigText::with_inventory() const {
  const std::string path = inventory_path();
  return path.empty() ? text_ : text_ + read_inventory(path);
}

std::string ConfigText::inventory_path() const {
  for (const Setting& setting : parse_yaml(text_, file_).children) {
    if (lower_case(setting.key) != "inventory") continue;
    return shunt::inventory_path(file_, setting.text);
  }
  return {};
}

ConfigText ConfigText::moved_to(const std::string& path) const {
  ConfigText moved = *this;
  moved.file_ = path;
  const std::string inventory = inventory_path();
  if (inventory.empty() || moved.inventory_path() == inventory) return moved;
  return moved.naming_inventory(
      std::filesystem::proximate(inventory, std::filesystem::absolute(path).parent_path()));
}

ConfigText ConfigText::naming_inventory(const std::string& name) const {
  ConfigText edited = *this;
  edited.text_ = edit_key(text_, file_, std::array{KeyEdit{"", {"inventory", name}}});
  return edited;
}

std::vector<KeyEdit> edits_to_write(std::span<const Change> changes) {
  std::vector<KeyEdit> edits;
  for (const Change& change : changes) {
    if (change.kind == Change::Kind::policy) continue;
    const bool waits = !change.confirm.empty();
    for (KeyEdit& edit : edits_for(change)) {
      if (waits) edit.remark = fmt::format("{}{}", kRemark, &change - changes.data() + 1);
      edits.push_back(std::move(edit));
    }
  }
  return edits;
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
