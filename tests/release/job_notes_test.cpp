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
  std::string_view home;
  bool named = false;
};

// Jobs outlive an upgrade, and sacct keeps their notes for years.
void expect_notes_to_mean(const std::string& release, const std::vector<Meaning>& meanings) {
  const auto jobs = nlohmann::json::parse(
      read_file(SHUNT_SOURCE_DIR "/tests/release/" + release + "/notes.json", 1U << 20U));
  ASSERT_EQ(jobs.size(), meanings.size());
  for (std::size_t i = 0; i < meanings.size(); ++i) {
    const std::string comment = "the site's own; " + jobs[i]["comment"].get<std::string>();
    SCOPED_TRACE(comment);
    const JobNote note = find_note(comment).value_or(JobNote{});
    EXPECT_EQ(note.shadow, jobs[i]["shadow"].get<bool>());
    EXPECT_EQ(note.partitions, meanings[i].partitions);
    EXPECT_EQ(note.policy, meanings[i].policy);
    EXPECT_EQ(asked_limit(note, meanings[i].limit_now), meanings[i].limit_asked);
    EXPECT_EQ(note.home, meanings[i].home);
    EXPECT_EQ(note.named, meanings[i].named);
  }
}

TEST(FirstRelease, ItsJobNotesMeanWhatTheyMeant) {
  expect_notes_to_mean("0.1.0", {{"short,long,medium", "adaptive", minutes{10}, minutes{5}},
                                 {"long", "adaptive", kUnlimited, kUnlimited},
                                 {"long,medium", "adaptive", minutes{1200}, minutes{600}},
                                 {"short", "fixed-cutoffs", minutes{10}, minutes{10}},
                                 {"medium", "fixed-cutoffs", minutes{80}, minutes{40}},
                                 {"long", "fixed-cutoffs", minutes{60}, std::nullopt},
                                 {"medium", "fixed-cutoffs", minutes{40}, minutes{40}}});
}

TEST(SecondRelease, ItsJobNotesMeanWhatTheyMeant) {
  expect_notes_to_mean("0.1.0-2",
                       {{"short,long,medium", "adaptive", minutes{10}, minutes{5}, "short"},
                        {"long", "adaptive", kUnlimited, kUnlimited, "short"},
                        {"long,medium", "adaptive", minutes{1200}, minutes{600}, "short"},
                        {"short", "adaptive", minutes{40}, minutes{40}, "short", true},
                        {"short,long", "adaptive", minutes{40}, minutes{40}, "short"},
                        {"short,long", "adaptive", minutes{60}, std::nullopt, "short"},
                        {"medium", "fixed-cutoffs", minutes{80}, minutes{40}, "short"},
                        {"medium", "fixed-cutoffs", minutes{40}, minutes{40}, "short"}});
}

}  // namespace
}  // namespace shunt
