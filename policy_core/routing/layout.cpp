#include "policy_core/routing/layout.hpp"

#include <algorithm>

#include "policy_core/eligibility/stretch.hpp"

namespace shunt {

Layout::Layout(Cluster described, std::vector<std::string> no_overflow_for, bool offers)
    : capacities_(described),
      eligibility_(std::move(described), {std::move(no_overflow_for), offers}),
      offers_(offers) {
  const std::vector<Partition>& partitions = cluster().partitions;
  for (PartitionIndex p = 0; p < partitions.size(); ++p) {
    if (partitions[p].is_default && !routed_default_) routed_default_ = p;
    for (const Partition& other : partitions) {
      if (std::ranges::count(other.overflow, partitions[p].name) > 0) overflows_.insert(p);
    }
  }
  other_default_ =
      !routed_default_ && std::ranges::any_of(cluster().other_partitions, &Partition::is_default);
  expects_reservation_ = std::ranges::any_of(
      cluster().groups, [](const NodeGroup& group) { return group.reserved_from != kUnlimited; });
}

std::optional<PartitionIndex> Layout::routed_home(const JobRequest& job) const {
  return job.asked.empty() ? routed_default_ : *job.asked.begin();
}

PartitionSet Layout::home_tiers(const JobRequest& job) const {
  const auto home = routed_home(job);
  return home ? eligibility_.inventory().partitions[*home].namesakes : PartitionSet{};
}

Options Layout::options_for(Assessment& job) const {
  Options options{.home = job.home(), .eligible = job.eligible(), .harmful = job.harmful()};
  const HomeState state = options.home.ruled_out ? HomeState::cannot_run : options.home.state;
  if (const auto routed = routed_home(job.job())) {
    const bool rests = state == HomeState::resting && cluster().partitions[*routed].up;
    if (rests || options.eligible.contains(*routed)) options.listable_home = routed;
  } else {
    options.default_can_run = state == HomeState::can_run;
  }
  if (offers_) options.on_offer = only_on_offer(job, options);
  return options;
}

PartitionSet Layout::only_on_offer(Assessment& job, const Options& options) const {
  const PartitionSet others = options.eligible - home_tiers(job.job());
  if (others.empty()) return {};
  // With one reservation for each job, backfill might plan the job elsewhere instead of at home.
  if (options.can_wait_at_home() &&
      (!job.job().asked.empty() || cluster().one_reservation_per_job)) {
    return others;
  }
  const auto speed_in = [&, written_for = job.written_for()](PartitionIndex p) {
    return relative_speed(cluster().partitions[p], written_for);
  };
  // A job that cannot wait at home has to wait somewhere, and does so where it is stretched least.
  const double enough =
      options.can_wait_at_home() ? 1 : speed_in(fastest_first(options.eligible)[0]);
  PartitionSet found = options.can_wait_at_home() ? job.preemptible() & others : PartitionSet{};
  for (const PartitionIndex p : others) {
    if (speed_in(p) < enough) found.insert(p);
  }
  return found;
}

PartitionList Layout::standing(const Options& options, const PartitionList& chosen) const {
  const PartitionList kept = chosen.only(chosen.members() - options.on_offer);
  if (!kept.empty() || options.can_wait_at_home()) return kept;
  return fastest_first(options.eligible - options.on_offer);
}

Listing Layout::list(Assessment& job, const Options& options, const PartitionList& chosen,
                     bool keep_home) const {
  keep_home |= (chosen.members() - options.on_offer).empty();
  const auto home = options.listable_home;
  PartitionList list;
  if (home && !job.job().asked.empty()) {
    // A user names a partition, and leaves the choice among its tiers open.
    const PartitionList tiers = chosen.only(home_tiers(job.job()));
    list.push_back(tiers.empty() ? *home : tiers[0]);
  }
  for (const PartitionIndex p : chosen) {
    if (!options.on_offer.contains(p)) list.push_back(p);
  }
  if (home && keep_home) list.push_back(*home);
  // Slurm tries a list in its order, unless tiers or priorities differ.
  for (const PartitionIndex p : chosen) list.push_back(p);
  return job.settle(list, keep_home && options.default_can_run);
}

}  // namespace shunt
