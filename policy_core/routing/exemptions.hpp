#pragma once

#include <optional>
#include <string>
#include <vector>

#include "policy_core/eligibility/eligibility.hpp"
#include "shunt/config.hpp"
#include "shunt/decision.hpp"
#include "shunt/job.hpp"

namespace shunt {

inline constexpr std::string_view kOptOut = "shunt:off";

/// Who is left alone.
class Exemptions {
 public:
  Exemptions(const Config& config, const Eligibility& eligibility);

  /// Why the job keeps the partitions that it asked for; nothing if it may be routed.
  std::optional<Outcome> of(const JobRequest& job) const;
  /// A job that keeps its partitions may still be nudged.
  bool may_nudge(const JobRequest& job) const;

 private:
  std::optional<Outcome> from_everything(const JobRequest& job) const;

  std::vector<std::string> users_;  ///< Ascending.
  PartitionSet open_to_named_;      ///< A job that names one of these is still decided on.
};

}  // namespace shunt
