#include "sim_harness/advice/wording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "policy_core/support/duration.hpp"
#include "sim_harness/display/html.hpp"
#include "sim_harness/display/words.hpp"
#include "sim_harness/replay/verdict/verdict_text.hpp"

namespace shunt::advice {
namespace {

using sim::duration_in_words;
using sim::format_share;
using waiting::Cause;

struct CauseWords {
  std::string_view key;
  std::string_view label;
  std::string_view phrase;
  std::string_view meaning;
};

/// In the order of Cause.
constexpr std::array<CauseWords, waiting::kCauses.size()> kCauseWords{{
    {"limit", "at a limit", "A user or a group was at its limit",
     "The job's user, account or QOS was at a limit."},
    {"room_at_home", "room in own partition", "Its own partition had room, but held it back",
     "Its own partition had room, but it waited behind a larger job, a reservation or an outage, "
     "or for a reason that the log does not show."},
    {"room_elsewhere", "room elsewhere", "Another partition had room",
     "Its own partition was full, but another with the same kind of hardware had room."},
    {"full", "all full", "All suitable nodes were busy",
     "No partition with that kind of hardware had room."},
}};

/// Below this share of the waiting, idle nodes elsewhere are not worth a reader's attention.
constexpr double kLittleRoomElsewhere = 0.02;

Cause largest_cause(const waiting::Split& split) {
  return *std::ranges::max_element(waiting::kCauses, {}, [&](Cause cause) { return split[cause]; });
}

/// Goes on from "for 51% of the waiting, ".
std::string cause_clause(const waiting::Waiting& waiting, Cause cause) {
  if (cause == Cause::limit) {
    return waiting.limits.front().per_user ? "users were at a per-user limit"
                                           : "an account or a QOS was at its limit";
  }
  if (cause == Cause::room_at_home)
    return "the job's own partition had room, but held the job back";
  return cause == Cause::full ? "all suitable nodes were busy" : "another partition had room";
}

std::string cut_in_words(const Prediction& prediction) {
  return fmt::format("the mean wait from {} to {} ({})", duration_in_words(prediction.wait_before),
                     duration_in_words(prediction.wait_after),
                     change_in_words(prediction.mean_wait));
}

std::string hosts_sentence(const PartitionWaits& hosts) {
  return fmt::format(
      "{}'s own jobs would wait {} instead of {}{}.", hosts.name, duration_in_words(hosts.after),
      duration_in_words(hosts.before),
      hosts.ratio.surely_higher() || hosts.ratio.surely_lower() ? "" : ", which may be chance");
}

}  // namespace

std::string_view key_of(Cause cause) { return kCauseWords.at(static_cast<std::size_t>(cause)).key; }

std::string_view label_of(Cause cause) {
  return kCauseWords.at(static_cast<std::size_t>(cause)).label;
}

std::string_view phrase_of(Cause cause) {
  return kCauseWords.at(static_cast<std::size_t>(cause)).phrase;
}

std::string_view meaning_of(Cause cause) {
  return kCauseWords.at(static_cast<std::size_t>(cause)).meaning;
}

std::string hours_in_words(double seconds) {
  if (seconds < 10 * 3600) return duration_in_words(seconds);
  return charts::with_commas(static_cast<std::size_t>(std::round(seconds / 3600))) + " hours";
}

std::string change_in_words(const sim::Interval& ratio) {
  return sim::format_change(ratio.value) +
         (ratio.bounded() ? "; 95% interval " + sim::format_change_range(ratio) : "");
}

std::string capitalised(std::string text) {
  if (!text.empty()) text[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(text[0])));
  return text;
}

std::string headline(const Advice& advice) {
  const waiting::Waiting& waiting = advice.waiting;
  const waiting::Split& split = waiting.all.split;
  if (split.total() == 0) {
    return waiting.all.started > 0 ? "No job had to wait, so there is nothing to improve."
                                   : "There is no record of any job's wait, so there is no advice.";
  }
  if (advice.together) {
    const Recommendation& first = advice.recommendations.front();
    return fmt::format("{} would cut the mean wait from {} to {}.",
                       capitalised(describe(first.change)),
                       duration_in_words(first.prediction->wait_before),
                       duration_in_words(first.prediction->wait_after));
  }
  const std::string opening =
      waiting.all.started > 0
          ? fmt::format("Jobs wait {} on average", duration_in_words(waiting.all.mean_wait()))
          : "No job has started yet";
  const double elsewhere = split.share(Cause::room_elsewhere);
  const bool judged = advice.replay && advice.changes_tried > 0;
  if (!advice.recommendations.empty() || (!judged && elsewhere >= kLittleRoomElsewhere)) {
    return fmt::format("{}, and for {} of the waiting another partition had room.", opening,
                       format_share(elsewhere));
  }
  const Cause largest = largest_cause(split);
  if (!waiting.knows_homes) {
    return fmt::format("{}: for {} of the waiting, {}.", opening,
                       format_share(split.share(largest)), cause_clause(waiting, largest));
  }
  return fmt::format("{}, and {}: for {} of the waiting, {}.", opening,
                     elsewhere < kLittleRoomElsewhere ? "routing will not help"
                                                      : "no change in routing shows a clear gain",
                     format_share(split.share(largest)), cause_clause(waiting, largest));
}

std::string together_sentence(const Advice& advice) {
  const auto predicted =
      std::ranges::count_if(advice.recommendations,
                            [](const Recommendation& each) { return each.prediction.has_value(); });
  if (predicted < 2) return {};
  return fmt::format("Changes 1 {} {} together would cut {}.", predicted == 2 ? "and" : "to",
                     predicted, cut_in_words(*advice.together));
}

std::string main_cause_sentences(const waiting::Waiting& waiting) {
  const Cause cause = largest_cause(waiting.all.split);
  std::string text =
      fmt::format("For {} of the waiting, {}", format_share(waiting.all.split.share(cause)),
                  cause_clause(waiting, cause));
  if (cause == Cause::limit) {
    return text + fmt::format(
                      ". The limit that held jobs back most is {}. A higher limit would shorten "
                      "those waits, and other users' jobs might then wait longer.",
                      waiting.limits.front().name);
  }
  if (waiting.partitions.size() > 1) {
    const auto part_of = [&](const waiting::Group& group) { return group.split[cause]; };
    text += ", most of all for the jobs of " +
            std::ranges::max_element(waiting.partitions, {}, part_of)->name;
  }
  if (cause == Cause::room_at_home) {
    return text +
           ". Look at reservations, drained nodes and limits that are not listed here, and at "
           "whether bf_window and users' time limits let backfill fill the gaps.";
  }
  return text + (cause == Cause::full ? ". More such nodes would shorten those waits." : ".");
}

std::string sentence_of(const Recommendation& recommendation) {
  const std::string change = describe(recommendation.change);
  if (const auto& prediction = recommendation.prediction) {
    return fmt::format("{} would cut {}. Over this log, that is {} of waiting saved.",
                       capitalised(change), cut_in_words(*prediction),
                       hours_in_words(prediction->seconds_saved));
  }
  const waiting::IdlePair& pair = *recommendation.opportunity;
  return fmt::format(
      "Consider {}. Jobs of {} waited {} in all while {} had idle {}nodes. The gain is not "
      "predicted, because {}.",
      change, pair.from, hours_in_words(pair.seconds), pair.to, pair.gpu_jobs ? "GPU " : "",
      recommendation.why_no_prediction);
}

std::string side_effects(const Recommendation& recommendation) {
  if (!recommendation.prediction) return {};
  const Prediction& prediction = *recommendation.prediction;
  const tuning::Change& change = recommendation.change;
  std::string text;
  if (const PartitionWaits* hosts = prediction.find(change.to)) text = hosts_sentence(*hosts) + ' ';
  for (const PartitionWaits& other : prediction.partitions) {
    if (other.name != change.to && other.ratio.surely_higher()) text += hosts_sentence(other) + ' ';
  }
  if (!prediction.losing_users.empty()) {
    const sim::GroupChange& worst = prediction.losing_users.front();
    text += fmt::format(
        "{} of {} users would wait over 5% longer; the worst off is {}, with {} instead of {}.",
        prediction.losing_users.size(), prediction.users, worst.name,
        duration_in_words(worst.after), duration_in_words(worst.before));
  } else {
    text += prediction.users > 0 ? "No user would wait over 5% longer." : "The log names no users.";
  }
  const std::string lost = sim::describe_lost_work(prediction.lost_before, prediction.lost_after);
  if (!lost.empty()) text += ' ' + lost;
  if (const auto& gentler = recommendation.with_short_guests) {
    text += fmt::format(
        " With `max_guest_time: {}` on {}, its own jobs would wait {}, and the mean wait would be "
        "{}.",
        format_duration(change.guest_time), change.to,
        duration_in_words(gentler->find(change.to)->after), duration_in_words(gentler->wait_after));
  }
  return text;
}

std::string sentence_of(const Rejection& rejection) {
  const std::string_view why = rejection.verdict == tuning::HoldoutResult::worse
                                   ? "made waits longer"
                               : rejection.verdict == tuning::HoldoutResult::guard_broken
                                   ? "made the longest 1% of waits over 15% longer"
                                   : "showed no clear gain";
  return fmt::format(
      "{} {}. The mean wait changed by {} on the later jobs of the log, and by {} on all jobs.",
      capitalised(describe(rejection.change)), why,
      sim::format_change_with_range(rejection.later_mean_wait),
      sim::format_change_with_range(rejection.mean_wait));
}

}  // namespace shunt::advice
