#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "sim_harness/statistics/interval.hpp"

// The comment in which `shunt advise` leaves its prediction in a shunt.yaml, for `shunt audit`.
namespace shunt::advice {

inline constexpr std::string_view kPredictionStart = "# shunt advise predicts a mean wait of ";

/// One line, without its end. `ratio` is to today's mean wait, and is bounded.
std::string prediction_note(const sim::Interval& ratio);

/// The ratio in the first such line of a file.
std::optional<sim::Interval> find_prediction(std::string_view yaml);

}  // namespace shunt::advice
