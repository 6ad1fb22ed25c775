#include "plugin/observer/problems.hpp"

#include "policy_core/support/text.hpp"

namespace shunt::plugin {
namespace {

constexpr Seconds kBetweenRepeats = std::chrono::minutes{10};
constexpr Seconds kBetweenChanges = std::chrono::minutes{1};

}  // namespace

void Problems::report(Topic topic, const std::string& message) {
  const Seconds now = controller_.now();
  Entry& entry = topics_[topic];
  const std::string line = printable(message);
  if ((line == entry.message ? entry.repeat : entry.change).due(now)) {
    controller_.log_error("shunt: " + line);
    entry.repeat.set(now, kBetweenRepeats);
    entry.change.set(now, kBetweenChanges);
  }
  entry.message = line;
  entry.current = true;
}

void Problems::mention(Topic topic, const std::string& message) {
  report(topic, message);
  clear(topic);
}

void Problems::clear(Topic topic) { topics_[topic].current = false; }

void Problems::inform(const std::string& message) {
  controller_.log_info("shunt: " + printable(message));
}

std::vector<std::string> Problems::current() const {
  std::vector<std::string> messages;
  for (const auto& [topic, entry] : topics_) {
    if (entry.current) messages.push_back(entry.message);
  }
  return messages;
}

}  // namespace shunt::plugin
