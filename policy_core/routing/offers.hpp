#pragma once

#include "policy_core/routing/revision_context.hpp"

// An offer is a partition that a job lists only while it could start there at once: a slower one,
// an overflow target, or one where it could be preempted. See Options::on_offer.
namespace shunt {

inline constexpr std::string_view kOfferReason = "offered an idle partition";
inline constexpr std::string_view kAwaitsOfferReason = "may be offered more while it waits";
inline constexpr std::string_view kWithdrawalReason = "offer withdrawn";

/// What a new job is offered beside its `standing` partitions, out of what the policy has `chosen`.
std::optional<PartitionIndex> offer_at_submission(const Situation& situation,
                                                  const Options& options,
                                                  const PartitionList& standing,
                                                  const PartitionList& chosen);

/// The offers that a group of waiting jobs holds.
inline PartitionSet open_offers(const JobGroup& group, const Layout& layout) {
  const PartitionSet others = group.position().listed - layout.home_tiers(group.request());
  return others.empty() ? others : others & group.options(layout).on_offer;
}

/// Whether a waiting job may be made an offer: it holds none, and cannot start where it is.
bool needs_offer(const JobGroup& group, Assessment& job, const RevisionContext& context);

/// How long an offer stands while the partition seems to have room.
Seconds offer_lifetime(Seconds poll_interval);

}  // namespace shunt
