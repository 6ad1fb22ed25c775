#include <gtest/gtest.h>
#include <sys/stat.h>

#include <cmath>
#include <filesystem>

#include "policy_core/support/duration.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/random.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

TEST(Duration, ReadsUnitsAndSlurmsForms) {
  const std::vector<std::pair<const char*, double>> forms{
      {"90m", 5400},     {"12h", 43200},   {"2d", 172800},      {"1d12h", 129600},
      {"1.5H", 5400},    {"250ms", 0.25},  {"30", 1800},        {"30:15", 1815},
      {"1:02:03", 3723}, {"2-12", 216000}, {"2-12:30", 217800}, {"1-0:0:1", 86401}};
  for (const auto& [text, seconds] : forms)
    EXPECT_EQ(parse_duration(text), Seconds{seconds}) << text;
  EXPECT_EQ(parse_duration("Unlimited"), kUnlimited);
}

TEST(Duration, RefusesTheRest) {
  for (const char* text : {"", "h", "-5", "5x", "1:2:3:4", "1-", "1e3", "nan", "1::2", "1h30"}) {
    EXPECT_EQ(parse_duration(text), std::nullopt) << text;
  }
}

TEST(Duration, WhatIsWrittenReadsBackExactly) {
  Random random(1);
  for (int i = 0; i < 1000; ++i) {
    const double value = std::pow(10, 12 * random.uniform() - 5);
    for (const Seconds duration : {Seconds{value}, Seconds{60 * std::floor(value)}}) {
      EXPECT_EQ(parse_duration(format_duration(duration)), duration);
    }
  }
  EXPECT_EQ(format_duration(Seconds{7200}), "2h");
  EXPECT_EQ(format_rough_duration(Seconds{5500}), "1.5h");
}

TEST(Text, ControlCharactersAndBrokenUtf8AreEscaped) {
  EXPECT_EQ(printable("a\nb\x1b[2J"), "a\\x0ab\\x1b[2J");
  EXPECT_EQ(printable("Zoë 日本"), "Zoë 日本");
  EXPECT_EQ(printable("\xc2\x9b \xe2\x82"), "\\xc2\\x9b \\xe2\\x82");
}

TEST(Text, AHintNamesTheNearestWordOrListsAll) {
  const std::vector<std::string_view> valid{"policy", "partitions"};
  EXPECT_EQ(spelling_hint("Partitoins", valid), "did you mean 'partitions'?");
  EXPECT_EQ(spelling_hint("zzz", valid), "expected one of: policy, partitions");
}

class Files : public ::testing::Test {
 public:
  Files() { folder_ = mkdtemp(folder_.data()); }
  ~Files() override { std::filesystem::remove_all(folder_); }

  std::string path(const char* name = "file") const { return folder_ + "/" + name; }
  auto entries() const { return std::distance(std::filesystem::directory_iterator(folder_), {}); }

 private:
  std::string folder_ = ::testing::TempDir() + "shunt-files-XXXXXX";
};

TEST_F(Files, AnAbandonedWriteLeavesTheOldContentAndNothingElse) {
  replace_file(path(), "old");
  {
    AtomicFile file(path());
    file.write(std::string(1U << 20U, 'x'));
    EXPECT_EQ(read_file(path(), 10), "old");
  }
  EXPECT_EQ(read_file(path(), 10), "old");
  EXPECT_EQ(entries(), 1);
}

TEST_F(Files, ReplacingKeepsLinksAndPermissions) {
  replace_file(path(), "old", AtomicFile::kPrivate);
  std::filesystem::create_symlink(path(), path("link"));
  replace_file(path("link"), "new");
  EXPECT_EQ(read_file(path(), 10), "new");
  EXPECT_EQ(std::filesystem::status(path()).permissions(), std::filesystem::perms(0600));
}

TEST_F(Files, FailuresAreInputErrors) {
  replace_file(path(), "eleven long");
  EXPECT_THROW(read_file(path(), 10), InputError);
  EXPECT_THROW(read_file(path("missing"), 10), InputError);
  EXPECT_THROW(replace_file(path("missing/file"), ""), InputError);
  EXPECT_THROW(replace_file("/dev/full", "text"), InputError);
}

}  // namespace
}  // namespace shunt
