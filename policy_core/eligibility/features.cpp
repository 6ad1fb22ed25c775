#include "policy_core/eligibility/features.hpp"

#include <algorithm>

#include "policy_core/eligibility/resource_text.hpp"

namespace shunt {
namespace {

constexpr std::string_view kFeatureOperators = "&,|";
constexpr std::size_t kLongestExpression = 1024;
constexpr std::uint64_t kLargestFeatureCount = 1'000'000;

bool is_feature_name(std::string_view text) {
  return !text.empty() && text.find_first_of("&,|()[]* ") == std::string_view::npos;
}

bool is_parenthesised(std::string_view text) {
  return text.starts_with('(') && text.ends_with(')');
}

std::string_view inside(std::string_view text) { return text.substr(1, text.size() - 2); }

/// Whether `accept` holds for every operand between the operators, and none is missing.
template <typename Accept>
bool all_operands(std::string_view text, std::string_view operators, Accept accept) {
  if (text.empty() || operators.find(text.back()) != std::string_view::npos) return false;
  while (!text.empty()) {
    if (!accept(take_item(text, operators))) return false;
  }
  return true;
}

bool is_operand(std::string_view text) {
  return is_parenthesised(text) ? all_operands(inside(text), kFeatureOperators, is_feature_name)
                                : is_feature_name(text);
}

/// Adds operands joined by &, each with or without a count.
bool add_conjunction(std::string_view text, bool needs_counts, FeatureRequest& request) {
  return all_operands(text, "&,", [&](std::string_view item) {
    const std::size_t star = item.find('*');
    const FeatureTest test{item.substr(0, star)};
    if (!is_operand(test.text)) return false;
    if (star == std::string_view::npos) {
      request.every_node.push_back(test);
      return !needs_counts;
    }
    const std::uint64_t count = parse_whole_number(item.substr(star + 1)).value_or(0);
    request.counted.push_back({test, static_cast<std::uint32_t>(count)});
    return count > 0 && count <= kLargestFeatureCount;
  });
}

bool add_bracket(std::string_view text, FeatureRequest& request) {
  if (text.find('*') != std::string_view::npos) return add_conjunction(text, true, request);
  return all_operands(text, "|", [&](std::string_view option) {
    request.same_on_all.push_back({option});
    return is_operand(option);
  });
}

bool add_expression(std::string_view text, FeatureRequest& request) {
  const std::size_t open = text.find('[');
  if (open == std::string_view::npos) {
    if (text.find('*') != std::string_view::npos) return add_conjunction(text, false, request);
    request.every_node.push_back({text});
    return all_operands(text, kFeatureOperators, is_operand);
  }
  const std::size_t close = text.find(']', open);
  if (close == std::string_view::npos) return false;
  const auto is_and = [](char c) { return c == '&' || c == ','; };
  const std::string_view before = text.substr(0, open);
  const std::string_view after = text.substr(close + 1);
  return add_bracket(text.substr(open + 1, close - open - 1), request) &&
         (before.empty() ||
          (is_and(before.back()) && add_conjunction(before.substr(0, open - 1), false, request))) &&
         (after.empty() ||
          (is_and(after.front()) && add_conjunction(after.substr(1), false, request))) &&
         (request.same_on_all.empty() || request.counted.empty());
}

}  // namespace

FeatureIndex::FeatureIndex(std::span<const NodeGroup> groups) : groups_(groups.size()) {
  for (std::size_t group = 0; group < groups.size(); ++group) {
    const std::size_t word = group / GroupSet::kWordBits;
    for (const std::string& feature : groups[group].hardware.features) {
      auto& words = words_[feature];
      if (words.empty() || words.back().first != word) words.emplace_back(word, 0);
      words.back().second |= GroupSet::bit_of(group);
    }
  }
}

GroupSet FeatureIndex::having(std::string_view feature) const {
  GroupSet found(groups_);
  if (const auto entry = words_.find(feature); entry != words_.end()) {
    for (const auto& [word, bits] : entry->second) found.words[word] = bits;
  }
  return found;
}

GroupSet FeatureIndex::matching(FeatureTest test) const {
  GroupSet result(groups_, true);
  bool either = false;
  for (std::string_view rest = test.text; !rest.empty();) {
    const std::string_view whole = rest;
    const std::string_view operand = take_item(rest, kFeatureOperators);
    const GroupSet present =
        is_parenthesised(operand) ? matching({inside(operand)}) : having(operand);
    either ? result |= present : result &= present;
    either = whole.substr(operand.size()).starts_with('|');
  }
  return result;
}

std::optional<FeatureRequest> parse_features(std::string_view expression) {
  FeatureRequest request;
  if (expression.empty()) return request;
  if (expression.size() > kLongestExpression || !add_expression(expression, request)) {
    return std::nullopt;
  }
  return request;
}

}  // namespace shunt
