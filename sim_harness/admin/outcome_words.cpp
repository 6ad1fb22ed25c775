#include "sim_harness/admin/outcome_words.hpp"

#include <map>

#include "policy_core/support/text.hpp"

namespace shunt::site {

std::string why_left_alone(std::string_view outcome) {
  const std::map<std::string_view, std::string_view> causes{
      {"explicit_partition", "it names a partition"},
      {"reservation", "it names a reservation"},
      {"scrontab", "it comes from scrontab"},
      {"heterogeneous", "it is heterogeneous"},
      {"exempt_user", "its user is in 'exempt_users'"},
      {"no_eligible_partition", "no partition is eligible to run it"},
      {"no_configuration", "Shunt had no configuration"},
      {"cluster_unknown", "Shunt had not yet read the partitions from Slurm"},
      {"internal_error", "Shunt met an error, which slurmctld's log has"},
      {"opted_out", "its comment says shunt:off"},
      {"federated", "another cluster may run it"},
      {"runs_at_home", "in fallback mode Shunt routes only jobs that could not run otherwise"},
      {"reverted", "Shunt is switched off, with 'mode: revert'"}};
  const auto cause = causes.find(outcome);
  return cause != causes.end() ? std::string(cause->second) : printable(outcome);
}

}  // namespace shunt::site
