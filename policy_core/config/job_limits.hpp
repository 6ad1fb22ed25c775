#pragma once

#include <array>

#include "policy_core/config/key_table.hpp"
#include "policy_core/eligibility/submitter.hpp"

// `per_job`: the limits of a QOS or an association that decide whether one job may run at all.
namespace shunt {

struct JobLimitKey {
  std::string_view key;     ///< Its value is a list such as "cpu=64,gres/gpu:a100=2".
  std::string_view column;  ///< sacctmgr's, in lower case.
  AccountingLimit::Kind kind;
};

inline constexpr std::array<JobLimitKey, 7> kJobLimitKeys{{
    {"max_tres", "maxtres", AccountingLimit::Kind::per_job},
    {"max_tres_per_node", "maxtrespernode", AccountingLimit::Kind::per_node},
    {"max_tres_mins", "maxtresmins", AccountingLimit::Kind::minutes_per_job},
    {"min_tres", "mintres", AccountingLimit::Kind::at_least},
    {"max_tres_pu", "maxtrespu", AccountingLimit::Kind::per_user},
    {"max_tres_pa", "maxtrespa", AccountingLimit::Kind::per_account},
    {"grp_tres", "grptres", AccountingLimit::Kind::per_group},
}};

/// A mapping with the keys of kJobLimitKeys, and `max_wall`.
struct JobLimitsValue {
  static std::vector<AccountingLimit> read(const SettingReader& section);
};

KeyGroup job_limit_keys();

}  // namespace shunt
