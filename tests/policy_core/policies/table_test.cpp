#include <fmt/core.h>

#include <fstream>
#include <set>

#include "policy_core/policies/policy_table.hpp"
#include "tests/support/fixtures.hpp"

namespace shunt {
namespace {

std::string docs_page(const std::string& name) {
  std::ifstream file(SHUNT_SOURCE_DIR "/docs/" + name);
  return {std::istreambuf_iterator<char>(file), {}};
}

TEST(PolicyTable, NamesEachPolicyOnce) {
  const std::vector<std::string_view> names = policy_names();
  EXPECT_EQ(std::set(names.begin(), names.end()).size(), names.size());
}

TEST(PolicyTable, IsDocumented) {
  const std::string pages = docs_page("policies.md");
  const auto mention = [&](const std::string& text) { return pages.find(text) != pages.npos; };
  for (const PolicyInfo& policy : policy_table()) {
    EXPECT_TRUE(mention(fmt::format("### `{}`", policy.name))) << policy.name;
    for (const ParameterInfo& parameter : policy.parameters) {
      EXPECT_TRUE(mention(fmt::format("`{}`", parameter.name))) << parameter.name;
    }
  }
}

}  // namespace
}  // namespace shunt
