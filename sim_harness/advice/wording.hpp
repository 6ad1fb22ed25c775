#pragma once

#include "sim_harness/advice/advice.hpp"

// The sentences that the text, the report, the JSON and the written file have in common.
namespace shunt::advice {

/// The cause's name in JSON.
std::string_view key_of(waiting::Cause cause);
/// For the heading of a column.
std::string_view label_of(waiting::Cause cause);
/// For a reader who has not seen the definitions.
std::string_view phrase_of(waiting::Cause cause);
/// What it means, as a sentence.
std::string_view meaning_of(waiting::Cause cause);

/// "54,600 hours", or a shorter duration in its own unit.
std::string hours_in_words(double seconds);
/// Such as "-62%; 95% interval -70% to -50%".
std::string change_in_words(const sim::Interval& ratio);
std::string capitalised(std::string text);

/// The finding, in one sentence.
std::string headline(const Advice& advice);
/// What all predicted changes do together; empty unless there are several.
std::string together_sentence(const Advice& advice);
/// The largest cause of the waiting, and what to do about it.
std::string main_cause_sentences(const waiting::Waiting& waiting);

/// The change and its predicted effect. Without a prediction, the waiting that it might save.
std::string sentence_of(const Recommendation& recommendation);
/// Who waits longer, and what work is thrown away. Empty without a prediction.
std::string side_effects(const Recommendation& recommendation);
std::string sentence_of(const Rejection& rejection);

}  // namespace shunt::advice
