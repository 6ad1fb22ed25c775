#include "policy_core/config/value_kinds.hpp"

#include <algorithm>

#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/duration.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {

KeyValue written_duration(Seconds duration) { return {{format_duration(duration)}}; }

std::uint64_t MemoryValue::read(const SettingReader& value) {
  const auto megabytes = parse_memory_mb(value.text());
  if (!megabytes || *megabytes == 0) {
    value.fail("expected a size such as 4096M or 192G, found " + in_quotes(value.text()));
  }
  return *megabytes;
}

KeyValue MemoryValue::write(std::uint64_t megabytes) { return {{format_memory(megabytes)}}; }

std::vector<std::string> NamesValue::read(const SettingReader& value) {
  std::vector<std::string> words;
  const bool is_list = value.setting().kind == Setting::Kind::list;
  for (const SettingReader& item : is_list ? value.list() : std::vector{value}) {
    for (std::string_view rest = item.text(); !rest.empty();) {
      const std::string_view word = trim(take_item(rest));
      if (word.empty() || printable(word) != word) item.fail(in_quotes(word) + " is not a name");
      words.emplace_back(word);
    }
  }
  return words;
}

KeyValue NamesValue::write(std::vector<std::string> names) {
  std::ranges::sort(names);
  return {std::move(names), KeyValue::Form::list};
}

std::vector<std::string> LowerNamesValue::read(const SettingReader& value) {
  std::vector<std::string> words = NamesValue::read(value);
  for (std::string& word : words) word = lower_case(word);
  return words;
}

std::vector<std::string> words_at(const SettingReader& entry, std::string_view key) {
  const auto value = entry.find(key);
  return value ? NamesValue::read(*value) : std::vector<std::string>{};
}

}  // namespace shunt
