#include "sim_harness/tuning/yaml_editor.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "policy_core/config/yaml_tree.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/tuning/policy_text.hpp"
#include "sim_harness/tuning/yaml_spans.hpp"

namespace shunt::tuning {
namespace {

struct Entry {
  const YamlSpan& key;
  const YamlSpan& value;
};

std::vector<Entry> entries_of(const YamlSpan& mapping) {
  std::vector<Entry> entries;
  for (std::size_t i = 0; i + 1 < mapping.children.size(); i += 2) {
    entries.push_back({mapping.children[i], mapping.children[i + 1]});
  }
  return entries;
}

std::optional<Entry> find_entry(const YamlSpan& mapping, std::string_view key) {
  for (const Entry& entry : entries_of(mapping)) {
    if (lower_case(entry.key.text) == key) return entry;
  }
  return std::nullopt;
}

const Setting* find_child(const Setting& mapping, const YamlSpan& key) {
  const auto child = std::ranges::find(mapping.children, lower_case(key.text),
                                       [](const Setting& s) { return lower_case(s.key); });
  return child != mapping.children.end() ? &*child : nullptr;
}

void collect_leaves(const YamlSpan& span, std::vector<const YamlSpan*>& leaves) {
  if (span.kind == Setting::Kind::text) leaves.push_back(&span);
  for (const YamlSpan& child : span.children) collect_leaves(child, leaves);
}

/// An item of a list. If it has a remark, it is written as a comment.
struct Item {
  Setting value;
  std::string remark;
};

/// The items that a list has, and then those that the edits add, each once.
std::vector<Item> merge_items(const Setting* old, std::span<const KeyEdit> edits) {
  std::vector<Item> items;
  const auto add = [&](const Setting& value, const std::string& remark) {
    const auto same = std::ranges::find(items, value.text, [](auto& i) { return i.value.text; });
    if (same == items.end()) return items.push_back({{"", value.text}, remark});
    if (!same->remark.empty()) same->remark = remark.empty() ? "" : same->remark + ", " + remark;
  };
  if (old != nullptr) {
    for (const Setting& value : old->children) add(value, "");
    if (!old->text.empty()) add(*old, "");
  }
  for (const KeyEdit& edit : edits) {
    for (const Setting& value : edit.value.children) add(value, edit.remark);
  }
  return items;
}

class YamlEditor {
 public:
  YamlEditor(std::string_view yaml, const std::string& file)
      : yaml_(yaml), root_(locate_values(yaml, file)), loaded_(parse_yaml(yaml, file)) {
    as_json_ = !root_.block && yaml[root_.children.front().begin] == '"';
    collect_leaves(root_, leaves_);
  }

  std::string with(const PolicyChoice& policy) {
    Setting wanted = as_setting(policy);
    const auto entry = find_entry(root_, "policy");
    if (!entry) {
      add_entry(root_, first_entry(root_), wanted);
    } else if (entry->value.kind == Setting::Kind::mapping) {
      if (wanted.kind == Setting::Kind::text) {
        wanted = {"policy", "", Setting::Kind::mapping, {{"name", policy.name}}};
      }
      change_mapping(*entry, wanted);
    } else {
      change_value(*entry, *find_child(loaded_, entry->key), wanted);
    }
    expand_orphaned_aliases();
    return apply_edits();
  }

  /// The position of a partition in `partitions`.
  std::optional<std::size_t> find_partition(const std::string& name) const {
    const auto list = find_entry(root_, "partitions");
    if (!list) return std::nullopt;
    const std::vector<Setting>& entries = find_child(loaded_, list->key)->children;
    for (std::size_t i = 0; i < entries.size(); ++i) {
      const Setting* own = find_child(entries[i], {.text = "name"});
      if ((own != nullptr ? own->text : entries[i].text) == name) return i;
    }
    return std::nullopt;
  }

  std::string with_partition(const std::string& name) {
    const Setting entry{"", "", Setting::Kind::mapping, {{"name", name}}};
    const auto list = find_entry(root_, "partitions");
    const Setting alone{"partitions", "", Setting::Kind::list, {entry}};
    if (!list) {
      add_entry(root_, entries_of(root_).back(), alone);
    } else if (list->value.children.empty()) {
      replace_value(*list, alone);
    } else if (const YamlSpan& last = list->value.children.back(); list->value.block) {
      const std::size_t at = end_of_entry(last);
      edits_.push_back({at, at,
                        newline_ + indent_at(yaml_.rfind('-', last.begin)) +
                            "- name: " + flow_text(entry.children[0])});
    } else {
      edits_.push_back({last.end, last.end, ", " + flow_text(entry, as_json_)});
    }
    return apply_edits();
  }

  /// The file must list the edits' partition.
  std::string with(std::span<const KeyEdit> edits) {
    const YamlSpan* mapping = &root_;
    const Setting* loaded = &loaded_;
    if (!edits[0].partition.empty()) {
      const Entry list = *find_entry(root_, "partitions");
      const std::size_t position = *find_partition(edits[0].partition);
      mapping = &list.value.children[position];
      loaded = &find_child(loaded_, list.key)->children[position];
    }
    if (mapping->kind != Setting::Kind::mapping) return std::string(yaml_);
    Setting wanted = edits.back().value;
    std::string remark = edits.back().remark;
    const auto entry = find_entry(*mapping, wanted.key);
    if (wanted.kind == Setting::Kind::list) {
      const auto items = merge_items(entry ? find_child(*loaded, entry->key) : nullptr, edits);
      remark = items[0].remark;
      if (std::ranges::any_of(items, [&](const Item& item) { return item.remark != remark; }) ||
          (entry && !remark.empty())) {
        write_item_by_item(*mapping, wanted.key, items);
        return apply_edits();
      }
      wanted.children.clear();
      for (const Item& item : items) wanted.children.push_back(item.value);
    }
    if (!remark.empty()) {
      add_comment(*mapping, wanted,
                  entry ? remark + ", in place of the other " + wanted.key : remark);
    } else if (entry) {
      change_value(*entry, *find_child(*loaded, entry->key), wanted);
    } else {
      add_entry(*mapping, first_entry(*mapping), wanted);
    }
    expand_orphaned_aliases();
    return apply_edits();
  }

 private:
  struct Edit {
    std::size_t begin;
    std::size_t end;
    std::string text;
  };

  void change_mapping(const Entry& policy, const Setting& wanted) {
    const std::vector<Entry> entries = entries_of(policy.value);
    const auto dropped = [&](const Entry& e) { return find_child(wanted, e.key) == nullptr; };
    if (!policy.value.block && std::ranges::any_of(entries, dropped)) {
      return replace_value(policy, wanted);
    }
    const Setting& old = *find_child(loaded_, policy.key);
    for (const Entry& entry : entries) {
      if (dropped(entry)) {
        comment_out(entry);
      } else {
        change_value(entry, *find_child(old, entry.key), *find_child(wanted, entry.key));
      }
    }
    for (const Setting& child : wanted.children) {
      if (!find_entry(policy.value, child.key)) add_entry(policy.value, entries.back(), child);
    }
  }

  void change_value(const Entry& entry, const Setting& old, const Setting& wanted) {
    if (flow_text(old) == flow_text(wanted)) return;
    const std::vector<YamlSpan>& items = entry.value.children;
    const bool item_by_item = entry.value.kind == Setting::Kind::list &&
                              wanted.kind == Setting::Kind::list &&
                              items.size() == wanted.children.size();
    if (!item_by_item) return replace_value(entry, wanted);
    for (std::size_t i = 0; i < items.size(); ++i) {
      const std::string text = flow_text(wanted.children[i], as_json_);
      if (flow_text(old.children[i], as_json_) == text) continue;
      edits_.push_back({items[i].begin, items[i].end, text});
    }
  }

  /// Comments inside the old value move to the lines above its key.
  void replace_value(const Entry& entry, const Setting& wanted) {
    replace_value(entry, flow_text(wanted, as_json_));
  }

  void replace_value(const Entry& entry, const std::string& text) {
    const bool from_key = entry.value.block || entry.value.begin == entry.value.end;
    const std::size_t begin = from_key ? entry.key.end : entry.value.begin;
    const std::size_t line = line_start(entry.key.begin);
    const std::string indent(yaml_.substr(line, yaml_.find_first_not_of(' ', line) - line));
    for (std::size_t at = yaml_.find('#', begin); at < entry.value.end;
         at = yaml_.find('#', at + 1)) {
      const auto holds_it = [&](const YamlSpan* s) { return s->begin <= at && at < s->end; };
      if (std::ranges::any_of(leaves_, holds_it)) continue;
      const std::string comment(yaml_.substr(at, line_end(at) - at));
      edits_.push_back({line, line, indent + comment + newline_});
      at = line_end(at);
    }
    edits_.push_back({begin, entry.value.end, (from_key ? ": " : "") + text});
  }

  /// A parameter of the former policy stays for reference, with the comments beside it.
  void comment_out(const Entry& entry) {
    const std::size_t column = entry.key.begin - line_start(entry.key.begin);
    for (std::size_t line = line_start(entry.key.begin); line < entry.value.end;
         line = yaml_.find_first_not_of("\r\n", line_end(line))) {
      const std::size_t first = yaml_.find_first_not_of(' ', line);
      if (first >= line_end(line) || yaml_[first] == '#') continue;
      const std::size_t at = std::min(first, line + column);
      edits_.push_back({at, at, "# "});
    }
    disabled_.push_back({entry.key.begin, entry.value.end, ""});
  }

  void add_entry(const YamlSpan& mapping, const Entry& after, const Setting& entry) {
    add_entry(mapping, after, key_text(entry.key) + flow_text(entry, as_json_));
  }

  void add_entry(const YamlSpan& mapping, const Entry& after, const std::string& text) {
    const std::size_t at = mapping.block ? line_end(after.value.end) : after.value.end;
    edits_.push_back(
        {at, at, (mapping.block ? newline_ + indent_at(after.key.begin) : ", ") + text});
  }

  void add_comment(const YamlSpan& mapping, const Setting& entry, const std::string& remark) {
    const std::string line = "# " + key_text(entry.key) + flow_text(entry, as_json_) +
                             (mapping.block ? "" : ",") + "  # " + remark;
    if (mapping.block) return add_entry(mapping, first_entry(mapping), line);
    const std::size_t at = mapping.children.front().begin;
    const std::string next_line = newline_ + indent_at(at);
    const bool begins_line = yaml_.find_first_not_of(' ', line_start(at)) == at;
    edits_.push_back({at, at, (begins_line ? "" : next_line) + line + next_line});
  }

  /// A list with one item to a line, so that each can be uncommented by itself.
  void write_item_by_item(const YamlSpan& mapping, const std::string& key,
                          std::span<const Item> items) {
    const std::string next_line = newline_ + indent_at(mapping.children.front().begin) + "  ";
    std::string text = "[";
    for (const Item& item : items) {
      const std::string value = flow_text(item.value, as_json_) + ',';
      text += next_line;
      text += item.remark.empty() ? value : fmt::format("# {}  # {}", value, item.remark);
    }
    text += next_line + ']';
    if (const auto entry = find_entry(mapping, key)) return replace_value(*entry, text);
    add_entry(mapping, first_entry(mapping), key_text(key) + text);
  }

  /// The entry of a mapping after which new keys go.
  static Entry first_entry(const YamlSpan& mapping) {
    const auto version = find_entry(mapping, "version");
    return version ? *version : find_entry(mapping, "name").value_or(entries_of(mapping).front());
  }

  /// Takes in the comments below an entry of a list that are indented as its keys are.
  std::size_t end_of_entry(const YamlSpan& entry) const {
    const std::string comment = newline_ + indent_at(entry.begin) + '#';
    std::size_t end = line_end(entry.end);
    while (yaml_.substr(end).starts_with(comment)) end = line_end(end + comment.size());
    return end;
  }

  std::string key_text(const std::string& key) const {
    return flow_text({"", key}, as_json_) + ": ";
  }
  std::string indent_at(std::size_t at) const {
    std::string indent(at - line_start(at), ' ');
    return indent;
  }

  /// In `cutoffs: [&short 1h]` and `max_time: *short`, a new cutoff must leave max_time at 1h.
  void expand_orphaned_aliases() {
    std::map<std::string, const YamlSpan*> anchors;
    for (const YamlSpan* leaf : leaves_) {
      if (!leaf->is_alias) {
        anchors[leaf->anchor] = leaf;
      } else if (const YamlSpan* target = anchors[leaf->anchor];
                 target != nullptr && is_removed(*target) && !is_removed(*leaf)) {
        edits_.push_back({leaf->begin, leaf->end, flow_text({"", target->text})});
      }
    }
  }

  bool is_removed(const YamlSpan& span) const {
    const auto covers = [&](const Edit& e) { return e.begin <= span.begin && span.begin < e.end; };
    return std::ranges::any_of(edits_, covers) || std::ranges::any_of(disabled_, covers);
  }

  std::string apply_edits() {
    std::ranges::stable_sort(edits_, {}, &Edit::begin);
    std::string result;
    std::size_t copied = 0;
    for (const Edit& edit : edits_) {
      result.append(yaml_.substr(copied, edit.begin - copied)).append(edit.text);
      copied = edit.end;
    }
    return result.append(yaml_.substr(copied));
  }

  std::size_t line_start(std::size_t at) const { return yaml_.find_last_of("\r\n", at) + 1; }
  std::size_t line_end(std::size_t at) const {
    return std::min(yaml_.size(), yaml_.find_first_of("\r\n", at));
  }

  std::string_view yaml_;
  YamlSpan root_;
  Setting loaded_;
  std::vector<const YamlSpan*> leaves_;
  std::string newline_{newline_of(yaml_)};
  bool as_json_ = false;
  std::vector<Edit> edits_;
  std::vector<Edit> disabled_;  ///< What has become a comment.
};

}  // namespace

std::string_view newline_of(std::string_view yaml) {
  const std::size_t first_break = yaml.find_first_of("\r\n");
  if (first_break == yaml.npos || yaml[first_break] == '\n') return "\n";
  return yaml.substr(first_break, 2) == "\r\n" ? "\r\n" : "\r";
}

std::string edit_policy(std::string_view yaml, const std::string& file,
                        const PolicyChoice& policy) {
  return YamlEditor(yaml, file).with(policy);
}

std::string edit_key(std::string_view yaml, const std::string& file,
                     std::span<const KeyEdit> edits) {
  const std::string& partition = edits[0].partition;
  YamlEditor editor(yaml, file);
  if (partition.empty() || editor.find_partition(partition)) return editor.with(edits);
  const std::string longer = editor.with_partition(partition);
  return YamlEditor(longer, file).with(edits);
}

}  // namespace shunt::tuning
