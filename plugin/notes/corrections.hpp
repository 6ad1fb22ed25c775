#pragma once

#include "plugin/controller.hpp"
#include "policy_core/status/job_note.hpp"

// What must go with an edit to a waiting job that Shunt has changed, so that the edit has the
// effect that it would have had without Shunt.
namespace shunt::plugin {

struct EditedJob {
  JobNote note;  ///< See AskedAndGiven::note().
  UserId user = 0;
  std::string_view account;
  std::string_view excluded_nodes;
};

/// For a job that is moved to `names`: takes back the limits and the QOS that the note records, and
/// keeps a job that asked for one type of GPU away from the others.
Placement correct_move(const ClusterView& view, const EditedJob& job, std::string_view names);

/// For a job whose owner asks for a limit of `minutes`.
Placement correct_limit(const ClusterView& view, const EditedJob& job, std::uint32_t minutes);

/// For a job that gets another account or QOS, which a partition that Shunt added might refuse.
Placement correct_access(const ClusterView& view, const EditedJob& job);

}  // namespace shunt::plugin
