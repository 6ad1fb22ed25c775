#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "policy_core/status/job_note.hpp"
#include "policy_core/support/files.hpp"

namespace shunt {
namespace {

using std::chrono::minutes;

struct Meaning {
  std::string_view partitions;
  std::string_view policy;
  std::optional<Seconds> limit_now;
  std::optional<Seconds> limit_asked;
};

// Jobs outlive an upgrade, and sacct keeps their notes for years.
TEST(Release010, ItsJobNotesMeanWhatTheyMeant) {
  const auto jobs = nlohmann::json::parse(
      read_file(SHUNT_SOURCE_DIR "/tests/release/0.1.0/notes.json", 1U << 20U));
  const std::vector<Meaning> meanings{{"short,long,medium", "adaptive", minutes{10}, minutes{5}},
                                      {"long", "adaptive", kUnlimited, kUnlimited},
                                      {"long,medium", "adaptive", minutes{1200}, minutes{600}},
                                      {"short", "fixed-cutoffs", minutes{10}, minutes{10}},
                                      {"medium", "fixed-cutoffs", minutes{80}, minutes{40}},
                                      {"long", "fixed-cutoffs", minutes{60}, std::nullopt},
                                      {"medium", "fixed-cutoffs", minutes{40}, minutes{40}}};
  ASSERT_EQ(jobs.size(), meanings.size());
  for (std::size_t i = 0; i < meanings.size(); ++i) {
    const std::string comment = "the site's own; " + jobs[i]["comment"].get<std::string>();
    SCOPED_TRACE(comment);
    const JobNote note = find_note(comment).value_or(JobNote{});
    EXPECT_EQ(note.shadow, jobs[i]["shadow"].get<bool>());
    EXPECT_EQ(note.partitions, meanings[i].partitions);
    EXPECT_EQ(note.policy, meanings[i].policy);
    EXPECT_EQ(asked_limit(note, meanings[i].limit_now), meanings[i].limit_asked);
  }
}

}  // namespace
}  // namespace shunt
