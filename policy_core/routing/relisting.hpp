#pragma once

#include "policy_core/routing/job_group.hpp"
#include "shunt/decision.hpp"

namespace shunt {

/// Works out new lists for a group of waiting jobs, and the revisions that lead to them. Each
/// starts from the original request, so a limit is never stretched twice. Revision::id is left to
/// the caller.
class Relisting {
 public:
  Relisting(const JobGroup& group, const Layout& layout)
      : group_(group), layout_(layout), job_(layout.eligibility(), group.request()) {}

  const JobGroup& group() const { return group_; }
  const Layout& layout() const { return layout_; }
  Assessment& assessment() { return job_; }

  /// The listed partitions, apart from the home, in which the job needs a longer limit than its
  /// own.
  PartitionSet slower();
  /// Those of them for which the limit that it has is too short.
  PartitionSet lacking_time();
  /// Whether it has a longer limit than any of its partitions needs.
  bool has_needless_stretch();

  // Each of the rest returns nothing if it would change nothing.

  /// To those of `wanted` that can share a limit with the home. A home that is listed stays so
  /// whatever Shunt thinks of it, since Slurm may know better.
  std::optional<Revision> to(PartitionSet wanted, bool keep_home);
  /// To exactly what the policy chose.
  std::optional<Revision> to_choice(const PartitionList& chosen, bool keep_home);
  /// Nothing unless the job can have `added` and keep all that it has.
  std::optional<Revision> widened(PartitionIndex added);
  /// To `target` alone, or beside the partition that the job named.
  std::optional<Revision> moved(PartitionIndex target);
  /// To the home alone, with the job's own limit. Nothing if the home takes no jobs.
  std::optional<Revision> sent_home();
  /// The same with the job's own QOS, if the home admits that.
  std::optional<Revision> as_submitted();

 private:
  Listing listing_of(PartitionSet kept, PartitionSet added, bool keep_home);
  std::optional<Listing> home_alone();
  std::optional<Revision> revision_to(const Listing& listing);
  std::optional<Seconds> needed_in(PartitionSet partitions);
  bool may_have_no_limit_yet() const;

  const JobGroup& group_;
  const Layout& layout_;
  Assessment job_;
};

}  // namespace shunt
