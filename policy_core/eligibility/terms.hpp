#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "shunt/cluster.hpp"

// Whether one partition is worse for a job than another.
namespace shunt {

/// As `allow` takes them, in the order of Term.
inline constexpr std::array<std::string_view, 10> kTermNames{
    "memory",     "cpus_per_gpu", "whole_nodes", "oversubscription", "price", "preemption",
    "preempting", "submit_slots", "cloud",       "over_time"};

inline std::string_view name_of(Term term) { return kTermNames.at(static_cast<std::size_t>(term)); }
/// A clause that goes on with "than ...".
std::string_view harm_of(Term term);

struct WorseTerm {
  Term term;
  std::string why;  ///< A clause about the other partition.
  bool allowed;     ///< Whether that partition's `allow` names the term.
};

/// The ways in which `other` is worse than `home` for some jobs, as far as their settings tell.
std::vector<WorseTerm> worse_terms(const Partition& home, const Partition& other);

struct JobInPartition;

/// The first way in which it is worse for one job, and does not allow that.
std::optional<Term> forbidden_term(const Cluster& cluster, const Partition& home,
                                   const JobInPartition& at_home, const Partition& other,
                                   const JobInPartition& there);

/// TRESBillingWeights, such as CPU=1.0,Mem=0.25G,GRES/gpu=2. Nothing if it is malformed.
std::optional<std::vector<BillingWeight>> parse_billing_weights(std::string_view text);

/// A partition under preempt/partition_prio.
struct Tier {
  std::uint32_t priority = 1;
  Preemption mode = Preemption::none;  ///< What becomes of its own jobs.
};

/// Adds what it means for a partition that it shares a node with another.
void add_preemption(PartitionTerms& terms, Tier own, Tier neighbour);

}  // namespace shunt
