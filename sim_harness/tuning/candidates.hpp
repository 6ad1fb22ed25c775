#pragma once

#include "sim_harness/replay/scenario.hpp"
#include "sim_harness/tuning/change.hpp"
#include "sim_harness/waiting/causes.hpp"

namespace shunt::tuning {

/// An overflow, and the waiting that speaks for it.
struct Candidate {
  Change change;
  waiting::IdlePair pair;
};

/// The overflows that are worth a replay, the most promising first: those between partitions where
/// jobs waited beside idle nodes. They may involve Cluster::other_partitions if `with_others`.
std::vector<Candidate> shortlist_overflows(const waiting::Waiting& waiting, const Config& config,
                                           bool with_others);

/// Adds the other partitions that the candidates involve to Cluster::partitions, for overflows
/// only, so that one scenario serves every trial. Returns their names.
std::vector<std::string> list_partitions_of(std::span<const Candidate> candidates, Config& config);

/// The partitions that could take some of the jobs that name none.
PartitionSet places_for_unnamed_jobs(const sim::Scenario& scenario, const Config& config);

/// Whether a job among the first `jobs` could take the overflow. Also sets its `guest_time`.
bool has_guests(Change& overflow, const sim::Scenario& scenario, const Config& config,
                sim::JobIndex jobs);

}  // namespace shunt::tuning
