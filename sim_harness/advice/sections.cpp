#include "sim_harness/advice/sections.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sim_harness/advice/wording.hpp"
#include "sim_harness/display/html.hpp"
#include "sim_harness/display/words.hpp"
#include "sim_harness/replay/verdict/verdict_text.hpp"

namespace shunt::advice {
namespace {

using charts::with_commas;
using waiting::Waiting;

/// A table leaves out rows with a smaller share of the waiting, and has at most so many rows.
constexpr double kLeastShareShown = 0.005;
constexpr std::size_t kMostRowsShown = 12;
constexpr std::size_t kMostInferencesShown = 3;
/// Users are listed until they account for this much of the waiting.
constexpr double kUsersShare = 2.0 / 3;

std::string rough_wait(double seconds) {
  return sim::format_metric(sim::Metric::mean_wait, seconds);
}

std::string jobs_in_words(std::size_t jobs) {
  return with_commas(jobs) + (jobs == 1 ? " job" : " jobs");
}

void write_groups(const Waiting& waiting, const std::string& title,
                  std::span<const waiting::Group> groups, double enough, Layout& layout) {
  Layout::Rows rows{{title, "jobs", "mean wait", "of waiting"}};
  for (const waiting::Cause cause : waiting::kCauses) rows[0].emplace_back(label_of(cause));
  double shown = 0;
  for (const waiting::Group& group : groups) {
    const double share = waiting.share(group.split.total());
    if (shown >= enough || share < kLeastShareShown || rows.size() > kMostRowsShown) break;
    shown += share;
    rows.push_back({group.name, with_commas(group.started),
                    group.started > 0 ? rough_wait(group.mean_wait()) : "",
                    sim::format_share(share)});
    for (const waiting::Cause cause : waiting::kCauses) {
      rows.back().push_back(fmt::format("{:.0f}%", 100 * group.split.share(cause)));
    }
  }
  if (rows.size() > 1) layout.table(rows);
}

void write_limits(const Waiting& waiting, Layout& layout) {
  Layout::Rows rows{{"limit that held jobs back", "users", "of all waiting", "known from"}};
  for (const waiting::BindingLimit& limit : waiting.limits) {
    if (waiting.share(limit.seconds) < kLeastShareShown || rows.size() > kMostRowsShown) break;
    rows.push_back({limit.name, with_commas(limit.users),
                    sim::format_share(waiting.share(limit.seconds)),
                    limit.from_the_log ? "a pattern in the log" : "sacctmgr"});
  }
  if (rows.size() > 1) layout.table(rows);
}

void write_pairs(const Waiting& waiting, Layout& layout) {
  Layout::Rows rows{{"jobs that waited while other nodes were idle", "waited", "of all waiting"}};
  for (const waiting::IdlePair& pair : waiting.pairs) {
    if (waiting.share(pair.seconds) < kLeastShareShown || rows.size() > kMostRowsShown) break;
    const std::string_view gpu = pair.gpu_jobs ? "GPU " : "";
    rows.push_back(
        {fmt::format("{0}jobs of {1}, while {2} had idle {0}nodes", gpu, pair.from, pair.to),
         hours_in_words(pair.seconds), sim::format_share(waiting.share(pair.seconds))});
  }
  if (rows.size() > 1) layout.table(rows);
}

std::vector<std::string> further_facts(const Waiting& waiting) {
  std::vector<std::string> facts;
  if (const waiting::Group& gpu = waiting.gpu_jobs; gpu.split.total() > 0) {
    facts.push_back(
        fmt::format("GPU jobs waited {} on average, and account for {} of all waiting. For {} of "
                    "their waiting, another partition had room on its GPU nodes.",
                    sim::duration_in_words(gpu.mean_wait()),
                    sim::format_share(waiting.share(gpu.split.total())),
                    sim::format_share(gpu.split.share(waiting::Cause::room_elsewhere))));
  }
  if (const auto hours = std::llround(waiting.idle_gpu_seconds.value_or(0) / 3600); hours > 1) {
    facts.push_back(
        fmt::format("{} GPU-hours stood idle while GPU jobs waited.", with_commas(hours)));
  }
  const auto count = [&](std::string_view what, const waiting::Unstarted& unstarted) {
    if (unstarted.jobs == 0) return;
    facts.push_back(fmt::format("{}: {}, with {} of all waiting.", what,
                                jobs_in_words(unstarted.jobs),
                                sim::format_share(waiting.share(unstarted.seconds))));
  };
  count("Cancelled while waiting", waiting.cancelled);
  count("Still waiting at the end of the log", waiting.still_waiting);
  return facts;
}

void write_recommendation(std::size_t number, const Recommendation& recommendation,
                          Layout& layout) {
  layout.paragraph(fmt::format("Change {}. {}", number, sentence_of(recommendation)));
  if (const std::string yaml = yaml_lines(recommendation.change); !yaml.empty()) layout.code(yaml);
  std::vector<std::string> items;
  if (const auto& prediction = recommendation.prediction) {
    items.push_back(
        fmt::format("The change was chosen on the earlier jobs of the log. On the later jobs "
                    "alone, the mean wait changes by {}.",
                    sim::format_change_with_range(prediction->later_mean_wait)));
    items.push_back("Side effects: " + side_effects(recommendation));
  }
  for (const std::string& fact : recommendation.change.confirm) {
    items.push_back("Confirm that " + fact + '.');
  }
  if (!items.empty()) layout.bullets(items);
}

/// Which log, how many jobs, and how long they waited.
std::string basis_of(const Advice& advice) {
  const Waiting& waiting = advice.waiting;
  return fmt::format(
      "From {}: {} started over {}, after a mean wait of {}. All waiting adds up to {}.",
      advice.source, jobs_in_words(waiting.all.started), sim::duration_in_words(waiting.period),
      sim::duration_in_words(waiting.all.mean_wait()), hours_in_words(waiting.all.split.total()));
}

}  // namespace

void write_causes(const Advice& advice, Layout& layout) {
  const Waiting& waiting = advice.waiting;
  if (waiting.all.split.total() == 0) return;
  layout.heading("Why jobs wait");
  layout.paragraph(basis_of(advice));
  std::vector<std::string> causes;
  causes.reserve(waiting::kCauses.size());
  for (const waiting::Cause cause : waiting::kCauses) {
    causes.push_back(fmt::format("{}, {}: {}", capitalised(std::string(label_of(cause))),
                                 sim::format_share(waiting.all.split.share(cause)),
                                 meaning_of(cause)));
  }
  layout.bullets(causes);
  write_groups(waiting, "partition", waiting.partitions, HUGE_VAL, layout);
  write_groups(waiting, "user", waiting.users, kUsersShare, layout);
  write_limits(waiting, layout);
  write_pairs(waiting, layout);
  if (const auto facts = further_facts(waiting); !facts.empty()) layout.bullets(facts);
}

void write_changes(const Advice& advice, Layout& layout) {
  if (advice.waiting.all.split.total() == 0) return;
  layout.heading("What to change");
  if (advice.recommendations.empty()) {
    layout.paragraph("No change to Shunt's settings is recommended. " +
                     main_cause_sentences(advice.waiting));
  }
  std::size_t number = 0;
  for (const Recommendation& each : advice.recommendations)
    write_recommendation(++number, each, layout);
  if (const std::string together = together_sentence(advice); !together.empty()) {
    layout.paragraph("Each change is judged on top of those before it. " + together);
  }
  if (advice.rejections.empty()) return;
  layout.paragraph("Tried, and not recommended:");
  std::vector<std::string> items;
  items.reserve(advice.rejections.size());
  for (const Rejection& rejection : advice.rejections) items.push_back(sentence_of(rejection));
  layout.bullets(items);
}

void write_method(const Advice& advice, Layout& layout) {
  std::vector<std::string> facts;
  if (const auto& replay = advice.replay) {
    facts.push_back(fmt::format(
        "The causes are measured in the log. The gains come from a replay, which simulates the "
        "same jobs. Without any change, the real mean wait is {}, and a replay of the same {} "
        "gives {}. {}",
        sim::duration_in_words(replay->overall.logged.mean), jobs_in_words(replay->overall.jobs),
        sim::duration_in_words(replay->overall.simulated.mean),
        replay->overall.far_apart()
            ? "Those differ by more than a factor of two, so no gain is predicted."
            : "That is within a factor of two."));
    for (const std::string& fact : replay->to_supply) {
      facts.push_back("To make the replay more exact, supply " + fact);
    }
    if (advice.changes_tried > 0) {
      facts.push_back(fmt::format(
          "Changes tried: {}{}. They were chosen on the first {}, and judged on the last {}. The "
          "waits of individual users are as simulated, and are not scaled to their real waits.",
          advice.changes_tried, advice.out_of_time ? ", until the time budget ran out" : "",
          jobs_in_words(replay->earlier_jobs), with_commas(replay->later_jobs)));
    }
    const std::size_t shown = std::min(replay->inferred.size(), kMostInferencesShown);
    for (const std::string& sentence : std::span(replay->inferred).first(shown)) {
      facts.push_back("Inferred from the log for the replay: " + sentence + '.');
    }
    if (shown < replay->inferred.size()) {
      facts.push_back(
          fmt::format("`--json` lists {} more such inferences.", replay->inferred.size() - shown));
    }
  }
  std::ranges::copy(advice.notes, std::back_inserter(facts));
  if (advice.replay)
    facts.insert(facts.end(), sim::kNamingCaveats.begin(), sim::kNamingCaveats.end());
  if (facts.empty()) return;
  layout.heading("How far to trust this");
  layout.bullets(facts);
}

}  // namespace shunt::advice
