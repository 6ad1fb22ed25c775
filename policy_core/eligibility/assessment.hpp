#pragma once

#include <optional>
#include <string>
#include <vector>

#include "policy_core/eligibility/eligibility.hpp"
#include "policy_core/eligibility/free_nodes.hpp"
#include "policy_core/eligibility/judge.hpp"

namespace shunt {

/// Partitions, and what a job needs in order to list all of them.
struct Listing {
  PartitionList partitions;
  bool with_default = false;          ///< As in a Decision, like the rest.
  std::optional<Seconds> time_limit;  ///< Nothing if Slurm arrives at it by itself.
  double stretch = 1;
  std::string qos;
};

/// All the answers about one job on one cluster. Each is worked out once, when first asked for.
/// Both must outlive it, and the job must name at most one partition.
class Assessment {
 public:
  Assessment(const Eligibility& site, const JobRequest& job)
      : cluster_(site.cluster()), inventory_(site.inventory()), job_(job) {}

  const JobRequest& job() const { return job_; }
  Home home();
  /// The partitions that could each run the job if it listed no other, on no worse terms than its
  /// home. For a job that named one, only that and its overflow.
  PartitionSet eligible();
  /// Those in which the job could come to harm. See is_harm().
  PartitionSet harmful();
  /// The eligible ones in which it has more to lose by preemption than at home.
  PartitionSet preemptible();
  /// Whether an eligible partition has GPUs that stand in for the type that the job asked for.
  bool uses_stand_in();

  /// Those in which the job could start now: the user's limits leave room, and so do the nodes, if
  /// `free` knows them. It must have been made for this cluster.
  PartitionSet with_room(PartitionSet among, const FreeNodes& free);

  /// The job's own limit, or else the one that its home would give it, which routing must not
  /// shorten. Nothing if the home is not known or could not run the job.
  std::optional<Seconds> own_limit();
  /// The speed that this limit is meant for.
  double written_for();
  /// The QOS that the job would have without Shunt; empty if its home would not run it with that.
  std::string_view own_qos_at_home() { return judge().own_qos_at_home(); }

  /// All partitions of a list share one association, one QOS and one time limit, stretched for the
  /// slowest. Drops those that cannot share them with the home or, if that is not listed, with the
  /// first. The partitions must be eligible, but for the home.
  Listing settle(const PartitionList& list, bool with_default = false);

 private:
  Judge& judge();
  const Judgement& judgement(std::size_t position);
  /// Those of the partitions that had to be judged of which `test` holds.
  template <typename Test>
  PartitionSet judged_where(Test test);
  std::size_t anchor_of(const Listing& listing);
  Judgement judge_beside(PartitionIndex partition, const Judgement& anchor);
  void share_limit(Listing& listing);
  std::string qos_for(const Listing& listing);

  const Cluster& cluster_;
  const Inventory& inventory_;
  const JobRequest& job_;
  std::optional<Judge> judge_;
  std::vector<std::optional<Judgement>> judgements_;  ///< By position.
  std::optional<PartitionSet> eligible_;
};

}  // namespace shunt
