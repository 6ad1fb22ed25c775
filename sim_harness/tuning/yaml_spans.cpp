#include "sim_harness/tuning/yaml_spans.hpp"

#include <yaml.h>

#include <algorithm>
#include <new>

#include "policy_core/support/input_error.hpp"

namespace shunt::tuning {
namespace {

std::string string_from(const yaml_char_t* text) {
  return text != nullptr ? reinterpret_cast<const char*>(text) : "";
}

class SpanReader {
 public:
  SpanReader(std::string_view yaml, const std::string& file) : ascii_(yaml), file_(file) {
    // libyaml counts characters. With one byte to each, its marks are offsets in any encoding.
    std::ranges::replace_if(
        ascii_, [](unsigned char c) { return c > '~'; }, 'x');
    if (yaml_parser_initialize(&parser_) == 0) throw std::bad_alloc();
    yaml_parser_set_input_string(&parser_, reinterpret_cast<const yaml_char_t*>(ascii_.data()),
                                 ascii_.size());
  }
  SpanReader(const SpanReader&) = delete;
  SpanReader& operator=(const SpanReader&) = delete;
  ~SpanReader() {
    yaml_event_delete(&event_);
    yaml_parser_delete(&parser_);
  }

  YamlSpan read_root() {
    while (next() != YAML_MAPPING_START_EVENT) {
    }
    return read_value();
  }

 private:
  yaml_event_type_t next() {
    yaml_event_delete(&event_);
    if (yaml_parser_parse(&parser_, &event_) == 0 || event_.type == YAML_STREAM_END_EVENT) {
      throw InputError(file_, parser_.problem_mark.line + 1,
                       "cannot edit this file, which loads but is not strict YAML; look for a "
                       "no-break space or a pasted code fence");
    }
    return event_.type;
  }

  YamlSpan read_value() {
    YamlSpan span{.begin = event_.start_mark.index, .end = event_.end_mark.index};
    if (event_.type == YAML_ALIAS_EVENT) {
      span.is_alias = true;
      span.anchor = string_from(event_.data.alias.anchor);
    } else if (event_.type == YAML_SCALAR_EVENT) {
      span.text = string_from(event_.data.scalar.value);
      span.anchor = string_from(event_.data.scalar.anchor);
      // A literal or folded text takes in the line breaks after it.
      span.end = std::max(span.begin, ascii_.find_last_not_of(" \r\n", span.end - 1) + 1);
    } else if (event_.type == YAML_SEQUENCE_START_EVENT) {
      span.kind = Setting::Kind::list;
      span.anchor = string_from(event_.data.sequence_start.anchor);
      span.block = event_.data.sequence_start.style == YAML_BLOCK_SEQUENCE_STYLE;
      read_children(span, YAML_SEQUENCE_END_EVENT);
    } else {
      span.kind = Setting::Kind::mapping;
      span.anchor = string_from(event_.data.mapping_start.anchor);
      span.block = event_.data.mapping_start.style == YAML_BLOCK_MAPPING_STYLE;
      read_children(span, YAML_MAPPING_END_EVENT);
    }
    return span;
  }

  void read_children(YamlSpan& span, yaml_event_type_t closing) {
    while (next() != closing) span.children.push_back(read_value());
    span.end = span.block ? span.children.back().end : event_.end_mark.index;
  }

  std::string ascii_;
  const std::string& file_;
  yaml_parser_t parser_{};
  yaml_event_t event_{};
};

}  // namespace

YamlSpan locate_values(std::string_view yaml, const std::string& file) {
  return SpanReader(yaml, file).read_root();
}

}  // namespace shunt::tuning
