#include "tests/support/fixtures.hpp"

namespace shunt::testing {
namespace {

constexpr const char* kTwoPartitions = "partitions: [{name: a, cpus: 4}, {name: b, speed: 0.5}]\n";

TEST(ConfigFile, NeedsOnlyThePartitions) {
  const Config config = config_from(kTwoPartitions);
  EXPECT_EQ(config.policy.name, "adaptive");
  EXPECT_EQ(config.poll_interval, Seconds{10});
  EXPECT_EQ(config.cluster.partitions.at(0).speed, 1);
  EXPECT_EQ(config.cluster.partitions.at(1).speed, 0.5);
}

TEST(ConfigFile, ReadsEveryRoutingKey) {
  const Config config = config_from(std::string(kTwoPartitions) +
                                    "policy: {name: fixed-cutoffs, cutoffs: [1h]}\n"
                                    "size: cpu-time\n"
                                    "learning: {half_life: 2d, rate_half_life: 30, min_jobs: 7}\n"
                                    "poll_interval: 2s\n"
                                    "default_time_limit: 1-12\n"
                                    "seed: 9\n");
  EXPECT_EQ(config.policy.name, "fixed-cutoffs");
  EXPECT_EQ(config.size, SizeMeasure::cpu_time);
  EXPECT_EQ(config.learning.half_life, std::chrono::days{2});
  EXPECT_EQ(config.learning.rate_half_life, std::chrono::minutes{30});
  EXPECT_EQ(config.learning.min_jobs, 7U);
  EXPECT_EQ(config.poll_interval, Seconds{2});
  EXPECT_EQ(config.default_time_limit, std::chrono::hours{36});
  EXPECT_EQ(config.seed, 9U);
}

TEST(ConfigFile, AnErrorGivesFileLineAndCause) {
  const std::vector<std::pair<std::string, std::string>> mistakes{
      {"polcy: random", "did you mean 'policy'?"},
      {"policy: sita_e", "did you mean 'sita-e'?"},
      {"policy: {name: fixed-cutoffs, cutofs: [1h]}", "did you mean 'cutoffs'?"},
      {"policy: {name: fixed-cutoffs, cutoffs: [1h, 2h]}", "cutoffs"},
      {"policy: {name: fixed-cutoffs, cutoffs: [soon]}", "'soon'"},
      {"size: estimat", "did you mean 'estimate'?"},
      {"learning: 5", "learning"},
      {"learning: {min_jobs: 0}", "min_jobs"},
      {"poll_interval: [1]", "poll_interval"},
      {"seed: -1", "seed"},
      {"version: 1", "version"}};
  for (const auto& [line, cause] : mistakes) {
    const std::string error = config_error(kTwoPartitions + line + "\n");
    EXPECT_TRUE(error.starts_with("test.yaml:3: ")) << line << " gave " << error;
    EXPECT_NE(error.find(cause), std::string::npos) << line << " gave " << error;
  }
}

TEST(ConfigFile, ALaterVersionIsNamedBeforeItsKeys) {
  const auto config = parse_config("novelty: 1\nversion: 2\n", "later.yaml");
  ASSERT_FALSE(config);
  EXPECT_EQ(config.error().line, 2U);
  EXPECT_NE(config.error().cause.find("version 1 only"), std::string::npos);
}

TEST(ConfigFile, AMissingFileIsAnErrorValue) {
  const auto config = load_config("no/such/shunt.yaml");
  ASSERT_FALSE(config);
  EXPECT_TRUE(to_string(config.error()).starts_with("no/such/shunt.yaml: cannot open"));
}

}  // namespace
}  // namespace shunt::testing
