#include "policy_core/config/job_limits.hpp"

#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

std::string_view meaning_of(AccountingLimit::Kind kind) {
  using Kind = AccountingLimit::Kind;
  switch (kind) {
    case Kind::per_job:
      return "The most that one job may ask for (`MaxTRES`).";
    case Kind::per_node:
      return "The most that it may ask for on one node (`MaxTRESPerNode`).";
    case Kind::minutes_per_job:
      return "The most that it may ask for, times its time limit in minutes (`MaxTRESMins`).";
    case Kind::at_least:
      return "The least that it must ask for (`MinTRES`).";
    case Kind::per_user:
      return "The limit for each user, which a larger job can never meet (`MaxTRESPU`).";
    case Kind::per_account:
      return "The limit for each account, likewise (`MaxTRESPA`).";
    case Kind::per_group:
      return "The limit for all jobs together, likewise (`GrpTRES`).";
    default:
      return "";
  }
}

}  // namespace

KeyGroup job_limit_keys() {
  KeyGroup group{
      "Limits on one job",
      "These keys stand under `per_job`. They are the limits that can keep one job out of a "
      "partition. Each but `max_wall` is a text such as `\"cpu=64,gres/gpu:a100=2\"`.",
      "Default",
      {{"max_wall", "unlimited", "The longest time limit (`MaxWall`)."}}};
  for (const JobLimitKey& each : kJobLimitKeys)
    group.keys.push_back({each.key, "none", meaning_of(each.kind)});
  return group;
}

std::vector<AccountingLimit> JobLimitsValue::read(const SettingReader& section) {
  section.allow_only(key_names({job_limit_keys()}));
  std::vector<AccountingLimit> limits;
  if (const auto wall = section.find("max_wall"); wall && wall->duration() != kUnlimited) {
    limits.push_back({AccountingLimit::Kind::minutes_per_job, std::string(kJobResource),
                      wall->duration().count() / 60});
  }
  for (const JobLimitKey& each : kJobLimitKeys) {
    const auto list = section.find(each.key);
    if (!list) continue;
    for (const std::string_view item : split(list->text(), ',')) {
      const std::string resource(trim(item.substr(0, item.find('='))));
      const std::string_view value = trim(item.substr(item.find('=') + 1));
      const auto amount = resource == "mem" ? parse_memory_mb(value) : parse_whole_number(value);
      if (!amount || resource.empty() || item.find('=') == std::string_view::npos) {
        list->fail("expected limits such as cpu=64,mem=1T, found " + in_quotes(item));
      }
      limits.push_back({each.kind, resource, static_cast<double>(*amount)});
    }
  }
  return limits;
}

}  // namespace shunt
