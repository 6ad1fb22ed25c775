#include "sim_harness/advice/prediction_note.hpp"

#include <fmt/core.h>

#include <vector>

#include "policy_core/support/text.hpp"

namespace shunt::advice {

std::string prediction_note(const sim::Interval& ratio) {
  return fmt::format("{}{:.2f} times today's ({:.2f} to {:.2f}).", kPredictionStart, ratio.value,
                     ratio.low, ratio.high);
}

std::optional<sim::Interval> find_prediction(std::string_view yaml) {
  const std::size_t start = yaml.find(kPredictionStart);
  if (start == std::string_view::npos) return std::nullopt;
  yaml.remove_prefix(start + kPredictionStart.size());
  std::vector<double> numbers;
  for (std::string_view word : split(yaml.substr(0, yaml.find_first_of(")\r\n")), ' ')) {
    word.remove_prefix(word.starts_with('(') ? 1 : 0);
    if (const auto number = parse_number(word)) numbers.push_back(*number);
  }
  if (numbers.size() != 3) return std::nullopt;
  return sim::Interval{numbers[0], numbers[1], numbers[2]};
}

}  // namespace shunt::advice
