#include "policy_core/status/user_ids.hpp"

#include <pwd.h>

#include <charconv>
#include <map>

#include "policy_core/support/text.hpp"

namespace shunt {

std::optional<std::uint32_t> look_up_user(const std::string& name) {
  constexpr std::size_t kUserRecordBytes = 1U << 16U;
  std::vector<char> buffer(kUserRecordBytes);
  passwd record{};
  passwd* found = nullptr;
  getpwnam_r(name.c_str(), &record, buffer.data(), buffer.size(), &found);
  if (found != nullptr) return found->pw_uid;
  std::uint32_t id = 0;
  const char* last = name.data() + name.size();
  const auto [end, error] = std::from_chars(name.data(), last, id);
  return error == std::errc{} && end == last ? std::optional(id) : std::nullopt;
}

std::vector<std::string> use_user_ids(Config& config, const UserLookup& lookup) {
  std::map<std::string, std::string> unknown;
  const auto rewrite = [&](const std::string& key, std::string& name) {
    if (const auto id = lookup(name)) {
      name = user_identity(*id);
    } else {
      std::string& names = unknown[key];
      names += (names.empty() ? "" : ", ") + in_quotes(name);
    }
  };
  for (std::string& name : config.plugin.exempt_users) rewrite("exempt_users", name);
  for (Setting& parameter : config.policy.parameters) {
    if (parameter.key != "homes") continue;
    for (Setting& home : parameter.children) rewrite("homes", home.key);
  }
  for (auto* list : {&config.cluster.partitions, &config.cluster.other_partitions}) {
    for (Partition& partition : *list) {
      for (std::string& name : partition.rules.users) rewrite("rules", name);
    }
  }
  std::vector<std::string> complaints;
  complaints.reserve(unknown.size());
  for (const auto& [key, names] : unknown) {
    complaints.push_back(std::string(key).append(": no such user: ").append(names));
  }
  return complaints;
}

}  // namespace shunt
