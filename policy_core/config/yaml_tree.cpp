#include "policy_core/config/yaml_tree.hpp"

#include <fmt/core.h>
#include <yaml.h>

#include <algorithm>
#include <map>
#include <new>
#include <set>

#include "policy_core/support/encoding.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

constexpr std::size_t kDeepestNesting = 32;
/// Counts every copy that an anchor or alias makes.
constexpr std::size_t kLargestTreeBytes = 64U << 20U;

const char* as_chars(const yaml_char_t* text) { return reinterpret_cast<const char*>(text); }

class YamlReader {
 public:
  YamlReader(std::string_view yaml, const std::string& file) : yaml_(yaml), file_(file) {
    if (yaml_parser_initialize(&parser_) == 0) throw std::bad_alloc();
    const char* bytes = yaml.empty() ? "" : yaml.data();
    yaml_parser_set_input_string(&parser_, reinterpret_cast<const yaml_char_t*>(bytes),
                                 yaml.size());
  }
  YamlReader(const YamlReader&) = delete;
  YamlReader& operator=(const YamlReader&) = delete;
  ~YamlReader() {
    yaml_event_delete(&event_);
    yaml_parser_delete(&parser_);
  }

  Setting read_document() {
    advance();
    if (advance() == YAML_STREAM_END_EVENT) throw InputError(file_, 1, "the file is empty");
    advance();
    Setting root = read_node(0);
    advance();
    if (advance() != YAML_STREAM_END_EVENT) fail("expected one YAML document, found a second");
    return root;
  }

 private:
  yaml_event_type_t advance() {
    yaml_event_delete(&event_);
    if (yaml_parser_parse(&parser_, &event_) != 0) return event_.type;
    std::size_t line = parser_.problem_mark.line + 1;
    if (parser_.error == YAML_READER_ERROR) {
      line = 1 + std::ranges::count(yaml_.substr(0, parser_.problem_offset), '\n');
    }
    std::string cause = parser_.problem != nullptr ? parser_.problem : "out of memory";
    if (parser_.context != nullptr) {
      cause += fmt::format(" {} from line {}", parser_.context, parser_.context_mark.line + 1);
    }
    const std::vector<std::string_view> lines = split(yaml_, '\n');
    if (line <= lines.size() &&
        lines[line - 1].find('\t') < lines[line - 1].find_first_not_of(" \t")) {
      cause = "indent with spaces, not tabs";
    }
    throw InputError(file_, line, "not valid YAML: " + cause);
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(file_, event_.start_mark.line + 1, cause);
  }

  void check_limits(std::size_t bytes, std::size_t depth) {
    bytes_ += sizeof(Setting) + bytes;
    if (depth > kDeepestNesting) fail(fmt::format("nested deeper than {}", kDeepestNesting));
    if (bytes_ > kLargestTreeBytes) fail("larger than 64 MiB once its aliases are expanded");
  }

  void account_for_copy(const Setting& node, std::size_t depth) {
    check_limits(node.key.size() + node.text.size(), depth);
    for (const Setting& child : node.children) account_for_copy(child, depth + 1);
  }

  Setting read_node(std::size_t depth) {
    check_limits(0, depth);
    if (event_.type == YAML_ALIAS_EVENT) return read_alias(depth);
    const std::string anchor = current_anchor();
    Setting node{.line = event_.start_mark.line + 1};
    if (event_.type == YAML_SCALAR_EVENT) {
      node.text.assign(as_chars(event_.data.scalar.value), event_.data.scalar.length);
      const bool plain = event_.data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
      if (plain && (node.text == "~" || node.text == "null")) node.text.clear();
    } else if (event_.type == YAML_SEQUENCE_START_EVENT) {
      node.kind = Setting::Kind::list;
      while (advance() != YAML_SEQUENCE_END_EVENT) node.children.push_back(read_node(depth + 1));
    } else {
      read_mapping(node, depth);
    }
    if (!anchor.empty()) {
      account_for_copy(node, depth);
      anchors_[anchor] = node;
    }
    return node;
  }

  std::string current_anchor() const {
    const yaml_char_t* anchor = event_.data.mapping_start.anchor;
    if (event_.type == YAML_SCALAR_EVENT) anchor = event_.data.scalar.anchor;
    if (event_.type == YAML_SEQUENCE_START_EVENT) anchor = event_.data.sequence_start.anchor;
    return anchor != nullptr ? as_chars(anchor) : "";
  }

  Setting read_alias(std::size_t depth) {
    const char* name = as_chars(event_.data.alias.anchor);
    const auto anchored = anchors_.find(name);
    if (anchored == anchors_.end()) fail("unknown alias " + in_quotes(name));
    account_for_copy(anchored->second, depth);
    return anchored->second;
  }

  void read_mapping(Setting& mapping, std::size_t depth) {
    mapping.kind = Setting::Kind::mapping;
    std::set<std::string> keys;
    std::vector<Setting> merged;
    while (advance() != YAML_MAPPING_END_EVENT) {
      const Setting key = read_node(depth + 1);
      if (key.text.empty()) fail("expected a key");
      if (!keys.insert(key.text).second) fail(in_quotes(key.text) + " is set twice");
      advance();
      Setting value = read_node(depth + 1);
      value.key = key.text;
      value.line = key.line;
      if (key.text == "<<" && value.kind == Setting::Kind::mapping) {
        merged = std::move(value.children);
      } else {
        mapping.children.push_back(std::move(value));
      }
    }
    for (Setting& entry : merged) {
      if (!keys.contains(entry.key)) mapping.children.push_back(std::move(entry));
    }
  }

  std::string_view yaml_;
  const std::string& file_;
  yaml_parser_t parser_{};
  yaml_event_t event_{};
  std::map<std::string, Setting> anchors_;
  std::size_t bytes_ = 0;
};

}  // namespace

Setting parse_yaml(std::string_view yaml, const std::string& file) {
  const std::string text = clean_text(yaml);
  return YamlReader(text, file).read_document();
}

}  // namespace shunt
