#include "policy_core/status/history.hpp"

#include "tests/plugin/fake_site.hpp"

namespace shunt::plugin {
namespace {

using ::testing::ElementsAre;

struct BackupOfHistory : FakeController {
  bool is_backup() const override { return true; }
  bool is_outranked() override { return outranked; }

  bool outranked = true;
};

class RecordingSite : public FakeSite {
 public:
  std::string file() const { return folder + "/history.json"; }
  History history() const { return decode_history(read_file(file(), kLargestHistoryBytes), ""); }
  /// Each span's mode, and its ends in whole minutes from the start.
  std::vector<std::string> spans() const {
    const auto minute = [](Seconds time) {
      return std::to_string(std::lround((time.count() - FakeController::kStart) / 60));
    };
    std::vector<std::string> texts;
    for (const auto& [from, until, settings] : history()) {
      texts.push_back((settings.trial                   ? "trial "
                       : settings.mode == Mode::enforce ? "enforce "
                                                        : "other ") +
                      minute(from) + '-' + minute(until));
    }
    return texts;
  }
  void run_minutes(int minutes) const {
    // It takes a few steps to load a configuration and to write.
    for (const int seconds : {0, 0, 2, 2, 16}) step_after(seconds);
    for (int step = 1; step < 3 * minutes; ++step) step_after(20);
  }
  /// The old plugin gets no word, as in a crash.
  template <typename Next = FakeController>
  Next* start_again_after(double minutes) {
    auto next = std::make_unique<Next>();
    next->clock = controller->clock + 60 * minutes;
    Next* started = next.get();
    load_plugin(std::move(next));
    return started;
  }
};

TEST_F(RecordingSite, EachChangeOfSettingsBeginsASpan) {
  write_config("mode: shadow\ntrial: 2d");
  run_minutes(5);
  write_config("trial: 2d\nseed: 18446744073709551615");
  run_minutes(5);
  write_config("# Only a comment is new.\ntrial: 2d\nseed: 18446744073709551615");
  run_minutes(5);
  write_config("trial: 2d\nseed: 18446744073709551615\npolicy: all-partitions");
  run_minutes(5);
  observer->stop();
  EXPECT_THAT(spans(), ElementsAre("other 0-5", "trial 5-15", "trial 15-20"));
  EXPECT_EQ(history()[1].settings.seed, UINT64_MAX);
  EXPECT_NE(history()[1].settings.digest, history()[2].settings.digest);
}

TEST_F(RecordingSite, ARestartContinuesASpanAndAnOutageEndsIt) {
  write_config("");
  run_minutes(5);
  start_again_after(2);
  run_minutes(5);
  start_again_after(60);
  run_minutes(5);
  EXPECT_THAT(spans(), ElementsAre("enforce 0-12", "enforce 72-77"));
}

TEST_F(RecordingSite, NothingIsRecordedWithoutAConfiguration) {
  run_minutes(2);
  observer->stop();
  EXPECT_FALSE(std::filesystem::exists(file()));
}

TEST_F(RecordingSite, ABackupWritesOnlyWhileItIsInCharge) {
  write_config("");
  run_minutes(5);
  auto* backup = start_again_after<BackupOfHistory>(0);
  ++backup->stamp;
  run_minutes(30);
  EXPECT_THAT(spans(), ElementsAre("enforce 0-5"));

  backup->outranked = false;
  ++backup->stamp;
  run_minutes(5);
  backup->outranked = true;
  run_minutes(30);
  observer->stop();
  EXPECT_THAT(spans(), ElementsAre("enforce 0-5", "enforce 35-40"));
}

TEST_F(RecordingSite, WhatCouldNotBeWrittenIsWrittenLater) {
  std::filesystem::create_directory(file());
  write_config("policy: all-partitions");
  run_minutes(20);
  EXPECT_EQ(submit(10, "auto").substr(0, 1), "a");
  EXPECT_THAT(status().problems, ElementsAre(::testing::HasSubstr("not a regular file")));
  std::filesystem::remove(file());
  run_minutes(5);
  EXPECT_THAT(spans(), ElementsAre("enforce 0-25"));
  EXPECT_THAT(status().problems, ElementsAre());
}

TEST_F(RecordingSite, ADamagedHistoryIsSetAside) {
  replace_file(file(), "{\"version\":1,\"spans\":[{\"fr");
  write_config("");
  run_minutes(2);
  EXPECT_THAT(spans(), ElementsAre("enforce 0-2"));
  EXPECT_EQ(read_file(file() + ".unusable-1700000000", 100), "{\"version\":1,\"spans\":[{\"fr");
}

TEST(History, IsBoundedAndLosesNothingWhenTheClockIsSetBack) {
  History history;
  for (int i = 0; i < 2 * static_cast<int>(kMostHistorySpans); ++i) {
    const Seconds from{FakeController::kStart + 3600.123456 * i};
    extend_history(history, {from, from + Seconds{60}, {.seed = UINT64_MAX, .policy = "adaptive"}});
  }
  const HistorySpan newest = history.back();
  extend_history(history, {Seconds{5}, Seconds{9}, newest.settings});
  EXPECT_EQ(history.size(), kMostHistorySpans);
  EXPECT_EQ(history[kMostHistorySpans - 2], newest);
  EXPECT_LT(encode_history(history).size(), kLargestHistoryBytes / 4);
  EXPECT_EQ(decode_history(encode_history(history), ""), history);
}

}  // namespace
}  // namespace shunt::plugin
