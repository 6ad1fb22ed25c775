#include <gmock/gmock.h>

#include <cstdlib>

#include "plugin/observer/metrics.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::plugin {
namespace {

TEST(MetricsPage, IsNotStale) {
  const std::string file = SHUNT_SOURCE_DIR "/docs/reference/metrics.md";
  const std::string page = read_file(file, 1U << 20U);
  const std::string fresh = page.substr(0, page.find("| `shunt_")) + describe_metrics();
  if (std::getenv("SHUNT_WRITE_DOCS") != nullptr) replace_file(file, fresh);
  EXPECT_EQ(read_file(file, 1U << 20U), fresh)
      << "to write the page again, run this test with SHUNT_WRITE_DOCS=1";
}

TEST(MetricsPage, NamesTheLabelsOfEverySample) {
  Status status{.plan = {.cutoffs = {{}}, .shares = {1}}, .partitions = {{}}};
  status.counts.passed_through["opted_out"] = 1;
  const std::string text = format_metrics(status);
  std::size_t labels = 0;
  std::string row;
  for (const std::string_view line : split(text, '\n')) {
    if (line.starts_with("# TYPE ")) {
      const std::string rows = describe_metrics();
      row = rows.substr(rows.find('`' + std::string(split(line, ' ').at(2)) + '`'));
    }
    if (line.starts_with('#') || line.find('{') == std::string_view::npos) continue;
    for (const std::string_view pair : split(line.substr(line.find('{') + 1), ',')) {
      const std::string name(pair.substr(0, pair.find('=')));
      if (name == "le") continue;
      EXPECT_THAT(std::string(split(row, '|').at(2)), ::testing::HasSubstr(name)) << line;
      ++labels;
    }
  }
  EXPECT_GT(labels, 20U);
}

}  // namespace
}  // namespace shunt::plugin
