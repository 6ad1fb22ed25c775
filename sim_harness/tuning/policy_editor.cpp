#include "sim_harness/tuning/policy_editor.hpp"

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

class PolicyEditor {
 public:
  PolicyEditor(std::string_view yaml, const std::string& file)
      : yaml_(yaml), root_(locate_values(yaml, file)), loaded_(parse_yaml(yaml, file)) {
    const std::size_t first_break = yaml.find_first_of("\r\n");
    if (first_break != yaml.npos && yaml[first_break] == '\r') {
      newline_ = yaml.substr(first_break, 2) == "\r\n" ? "\r\n" : "\r";
    }
    as_json_ = !root_.block && yaml[root_.children.front().begin] == '"';
    collect_leaves(root_, leaves_);
  }

  std::string with(const PolicyChoice& policy) {
    Setting wanted = as_setting(policy);
    const auto entry = find_entry(root_, "policy");
    if (!entry) {
      add_entry(root_, find_entry(root_, "version").value_or(entries_of(root_).front()), wanted);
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
    edits_.push_back(
        {begin, entry.value.end, (from_key ? ": " : "") + flow_text(wanted, as_json_)});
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
    const std::string text =
        flow_text({"", entry.key}, as_json_) + ": " + flow_text(entry, as_json_);
    const std::size_t at = mapping.block ? line_end(after.value.end) : after.value.end;
    const std::string indent(after.key.begin - line_start(after.key.begin), ' ');
    edits_.push_back({at, at, (mapping.block ? newline_ + indent : ", ") + text});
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
  std::string newline_ = "\n";
  bool as_json_ = false;
  std::vector<Edit> edits_;
  std::vector<Edit> disabled_;  ///< What has become a comment.
};

}  // namespace

std::string edit_policy(std::string_view yaml, const std::string& file,
                        const PolicyChoice& policy) {
  return PolicyEditor(yaml, file).with(policy);
}

}  // namespace shunt::tuning
