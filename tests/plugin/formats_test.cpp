#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "plugin/observer/state_file.hpp"
#include "policy_core/status/job_note.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "shunt/config_file.hpp"
#include "shunt/router.hpp"

namespace shunt::plugin {
namespace {

TEST(StateFileFormat, EveryTruncationAndEveryFlippedBitIsNoticed) {
  const StateFile state{{1'700'000'000, 42, 1'700'000'100}, R"({"version":1})"};
  const std::string text = encode_state_file(state);
  EXPECT_EQ(decode_state_file(text).position, state.position);
  EXPECT_EQ(decode_state_file(text).learned, state.learned);
  for (std::size_t position = 0; position < text.size(); ++position) {
    EXPECT_THROW(decode_state_file(text.substr(0, position)), InputError) << position;
    for (unsigned bit = 0; bit < 8; ++bit) {
      std::string damaged = text;
      damaged[position] = static_cast<char>(damaged[position] ^ (1U << bit));
      EXPECT_THROW(decode_state_file(damaged), InputError) << position << ' ' << bit;
    }
  }
}

// The file was saved by a real controller. It must never be edited or made again.
TEST(StateFileFormat, Version1OpensWhole) {
  using nlohmann::json;
  const std::string text =
      read_file(SHUNT_SOURCE_DIR "/tests/plugin/state-version-1.json", 1U << 20U);
  const json file = json::parse(text);
  const StateFile state = decode_state_file(text);
  EXPECT_EQ(json({state.position.submit, state.position.submission, state.position.end}),
            file["position"]);

  Router router = value_or_throw(Router::create(value_or_throw(
      parse_config("{version: 1, policy: sita-e, size: estimate, learning: {min_jobs: 4},"
                   " partitions: [{name: medium, cpus: 16}, {name: long, cpus: 16}]}",
                   ""))));
  ASSERT_FALSE(router.restore(state.learned));
  const json expected = file["learned"].flatten();
  const json kept = json::parse(router.save()).flatten();
  for (const auto& [path, value] : expected.items()) {
    if (value.is_number_float()) {
      EXPECT_NEAR(kept.at(path).get<double>(), value.get<double>(), 1e-9 * value.get<double>())
          << path;
    } else {
      EXPECT_EQ(kept.at(path), value) << path;
    }
  }

  // The hashes still find the user, whose jobs of ten minutes ran for two seconds.
  const auto size_for = [&](std::string_view user) {
    return router.route({.time_limit = std::chrono::minutes{10}, .user = user}, {}).size;
  };
  EXPECT_LT(size_for("0"), size_for("1") / 2);
}

// Jobs outlive an upgrade of Shunt, and their comments with them.
TEST(JobNoteFormat, IsReadAndReplacedBetweenTheSitesOwnWords) {
  const std::string comment =
      "site; shunt: a,b by sita-e (why (really); size 10m; limit 10m stretched to 15m); more";
  const JobNote note = find_note(comment).value_or(JobNote{});
  EXPECT_EQ(note.partitions, "a,b");
  EXPECT_EQ(asked_limit(note, std::chrono::minutes{15}), std::chrono::minutes{10});
  EXPECT_EQ(asked_limit(note, std::chrono::minutes{12}), std::chrono::minutes{12});
  EXPECT_EQ(
      with_note(comment, {.partitions = "c", .policy = "p", .reason = "r", .size = Seconds{60}}),
      "site; shunt: c by p (r; size 1m); more");
  EXPECT_FALSE(find_note("shunt: ask the administrators"));
}

TEST(JobNoteFormat, KeepsEveryFieldAndSkipsThoseOfLaterReleases) {
  const std::string text =
      "shunt: a,b by p (r; size 1m; named a; nodes 2-4; exclusive; shape 8/2/1/4000; qos q; nudge "
      "7;"
      " moves 3; time-min 5m stretched to 10m; limit 10m stretched to 20m)";
  std::string later = text;
  later.insert(later.find("; qos"), "; colour red");
  const JobNote note = find_note(later).value_or(JobNote{});
  EXPECT_EQ(note.shape, (JobShape{8, 2, 1, 4000}));
  EXPECT_EQ(with_note("", note), text);
}

TEST(JobNoteFormat, ALimitThatShuntDidNotSetIsTheUsers) {
  const JobNote note{.has_limit = false, .given_minutes = 120};
  EXPECT_EQ(asked_limit(note, std::chrono::minutes{120}), std::nullopt);
  EXPECT_EQ(asked_limit(note, std::chrono::minutes{200}), std::chrono::minutes{200});
}

}  // namespace
}  // namespace shunt::plugin
