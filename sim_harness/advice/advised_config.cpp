#include <fmt/core.h>

#include "policy_core/support/text.hpp"
#include "sim_harness/advice/output.hpp"
#include "sim_harness/advice/prediction_note.hpp"
#include "sim_harness/advice/wording.hpp"
#include "sim_harness/display/words.hpp"

namespace shunt::advice {
namespace {

std::string comment_lines(std::string_view text, std::string_view lead = {}) {
  std::string lines;
  const std::string paragraph = sim::wrapped(text, lead);
  for (const std::string_view line : split(paragraph, '\n')) {
    if (!line.empty()) lines += fmt::format("# {}\n", line);
  }
  return lines;
}

std::string preface_of(const Advice& advice) {
  std::string text = advice.recommendations.empty() ? comment_lines(headline(advice)) : "";
  std::size_t number = 0;
  for (const Recommendation& each : advice.recommendations) {
    text += comment_lines(fmt::format("Change {}. {}", ++number, sentence_of(each)));
    if (each.change.confirm.empty()) continue;
    text += comment_lines(
        edits_for(each.change).empty()
            ? "Before you enforce this file, confirm that:"
            : fmt::format("Uncomment the lines marked \"change {}\" once you have confirmed that:",
                          number));
    for (const std::string& fact : each.change.confirm) text += comment_lines(fact, "  - ");
  }
  if (advice.together) text += prediction_note(advice.together->mean_wait) + '\n';
  return text;
}

}  // namespace

tuning::ConfigText advised_config(const tuning::ConfigText& text, const Advice& advice) {
  std::vector<tuning::Change> changes;
  changes.reserve(advice.recommendations.size());
  for (const Recommendation& each : advice.recommendations) changes.push_back(each.change);
  tuning::ConfigText edited = text;
  // One by one, since a policy's cutoffs go by the order in which partitions were added.
  for (const std::string& partition : advice.overflow_only) {
    edited = edited.with_edits({{partition, {"overflow_only", "true"}}});
  }
  edited = edited.with_edits(tuning::edits_to_write(changes));
  for (const tuning::Change& change : changes) {
    if (change.kind == tuning::Change::Kind::policy) edited = edited.with_policy(change.policy);
  }
  return edited.with_preface(preface_of(advice));
}

}  // namespace shunt::advice
