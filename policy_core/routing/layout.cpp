#include "policy_core/routing/layout.hpp"

#include <algorithm>

namespace shunt {

Layout::Layout(Cluster described) : capacities_(described), eligibility_(std::move(described)) {
  const std::vector<Partition>& partitions = cluster().partitions;
  for (PartitionIndex p = 0; p < partitions.size(); ++p) {
    if (partitions[p].is_default && !routed_default_) routed_default_ = p;
    for (const Partition& other : partitions) {
      if (std::ranges::count(other.overflow, partitions[p].name) > 0) overflows_.insert(p);
    }
  }
  other_default_ =
      !routed_default_ && std::ranges::any_of(cluster().other_partitions, &Partition::is_default);
}

std::optional<PartitionIndex> Layout::routed_home(const JobRequest& job) const {
  return job.asked.empty() ? routed_default_ : *job.asked.begin();
}

Options Layout::options_for(const JobRequest& job) const {
  Options options{eligibility_.eligible(job)};
  const auto routed = routed_home(job);
  if (routed && options.eligible.contains(*routed)) {
    options.home = routed;
  } else if (routed || home_is_outside(job)) {
    const Home home = eligibility_.home_of(job);
    if (home.ruled_out) return options;
    options.default_can_run = !routed && home.can_run;
    if (routed && home.resting && cluster().partitions[*routed].up) options.resting_home = routed;
  }
  return options;
}

Listing Layout::list(const JobRequest& job, const Options& options, const PartitionList& chosen,
                     bool keep_home) const {
  Listing listing{.with_default = keep_home && options.default_can_run};
  const auto home = options.home ? options.home : options.resting_home;
  if (home && !job.asked.empty()) {
    // A user names a partition, and leaves the choice among its tiers open.
    const auto* tier = std::ranges::find(
        chosen, cluster().partitions[*home].name, [&](auto p) -> auto& {
          return cluster().partitions[p].name;
        });
    listing.partitions.push_back(tier != chosen.end() ? *tier : *home);
  }
  for (const PartitionIndex p : chosen) listing.partitions.push_back(p);
  if (home && keep_home) listing.partitions.push_back(*home);
  listing.time_limit = eligibility_.settle_limit(job, listing.partitions, listing.with_default);
  return listing;
}

}  // namespace shunt
