#include "plugin/translation/group_roster.hpp"

#include <grp.h>
#include <pwd.h>

#include <algorithm>
#include <cerrno>

namespace shunt::plugin {
namespace {

constexpr std::size_t kFirstRecordBytes = 1U << 14U;
constexpr std::size_t kLargestRecordBytes = 1U << 26U;

/// Calls getgrnam_r or getpwnam_r. The record points into `buffer`.
template <typename Record>
std::optional<Record> look_up(int (*call)(const char*, Record*, char*, std::size_t, Record**),
                              const char* name, std::vector<char>& buffer) {
  Record record{};
  Record* found = nullptr;
  while (call(name, &record, buffer.data(), buffer.size(), &found) == ERANGE &&
         buffer.size() < kLargestRecordBytes) {
    buffer.resize(buffer.size() * 4);
  }
  return found != nullptr ? std::optional(record) : std::nullopt;
}

}  // namespace

// Users are never enumerated: getpwent has one position per process, and slurmctld uses it.
std::optional<UnixGroup> look_up_group(const std::string& name) {
  std::vector<char> group_buffer(kFirstRecordBytes);
  std::vector<char> user_buffer(kFirstRecordBytes);
  const auto record = look_up(getgrnam_r, name.c_str(), group_buffer);
  if (!record) return std::nullopt;
  UnixGroup group{.id = record->gr_gid};
  for (char** member = record->gr_mem; member != nullptr && *member != nullptr; ++member) {
    if (const auto user = look_up(getpwnam_r, *member, user_buffer)) {
      group.members.push_back(user->pw_uid);
    }
  }
  return group;
}

void GroupRoster::refresh(const std::vector<std::string>& names, Seconds now, Seconds slurm_delay) {
  ByName<UnixGroup> groups;
  ByName<std::map<std::uint32_t, Seconds>> joined;
  for (const std::string& name : names) {
    const auto earlier = joined_.find(name);
    const bool is_first = earlier == joined_.end();
    const auto found = lookup_(name);
    // The name service may only be out of reach. Nobody is admitted meanwhile, or new afterwards.
    auto& dates = joined[name];
    if (!found) {
      if (!is_first) dates = earlier->second;
      continue;
    }
    for (const std::uint32_t user : found->members) {
      dates[user] = is_first                         ? -kUnlimited
                    : earlier->second.contains(user) ? earlier->second.at(user)
                                                     : now;
    }
    UnixGroup& group = groups[name] = {.id = found->id};
    for (const auto& [user, since] : dates) {
      (now - since >= slurm_delay ? group.members : group.newcomers).push_back(user);
    }
  }
  groups_ = std::move(groups);
  joined_ = std::move(joined);
}

}  // namespace shunt::plugin
