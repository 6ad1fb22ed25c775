#include "policy_core/config/job_limits.hpp"

#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {

std::vector<AccountingLimit> read_job_limits(const SettingReader& entry) {
  std::vector<AccountingLimit> limits;
  const auto section = entry.find("per_job");
  if (!section) return limits;
  std::vector<std::string_view> keys{"max_wall"};
  for (const JobLimitKey& each : kJobLimitKeys) keys.push_back(each.key);
  section->allow_only(keys);
  if (const auto wall = section->find("max_wall"); wall && wall->duration() != kUnlimited) {
    limits.push_back({AccountingLimit::Kind::minutes_per_job, std::string(kJobResource),
                      wall->duration().count() / 60});
  }
  for (const JobLimitKey& each : kJobLimitKeys) {
    const auto list = section->find(each.key);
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
