#include "plugin/observer/config_watch.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>

#include "policy_core/support/files.hpp"

namespace shunt::plugin {
namespace {

TEST(ConfigWatch, ReportsEachChangeOfTheInventoryOnce) {
  const std::filesystem::path folder = testing::TempDir() + "watch" + std::to_string(getpid());
  create_directories(folder);
  replace_file(folder / "shunt.yaml", "version: 1\ninventory: facts.yaml\npartitions: [{name: a}]");
  ConfigWatch watch(folder / "shunt.yaml");
  Seconds now{0};
  // The CPUs in each configuration that ten seconds bring; zero for a refusal.
  const auto reports = [&] {
    std::vector<std::uint32_t> cpus;
    for (int second = 0; second < 10; ++second) {
      const auto report = watch.check(++now);
      if (report) cpus.push_back(*report ? (*report)->cluster.groups.at(0).cpus : 0);
    }
    return cpus;
  };
  EXPECT_EQ(reports(), std::vector{0U});
  for (const std::uint32_t cpus : {4U, 8U}) {
    replace_file(folder / "facts.yaml",
                 "other_partitions: [{name: a, cpus: " + std::to_string(cpus) + "}]");
    EXPECT_EQ(reports(), std::vector{cpus});
  }
  replace_file(folder / "shunt.yaml", "version: 1\npartitions: [{name: a, cpus: 2}]");
  EXPECT_EQ(reports(), std::vector{2U});
  remove(folder / "facts.yaml");
  EXPECT_TRUE(reports().empty());
  remove_all(folder);
}

}  // namespace
}  // namespace shunt::plugin
