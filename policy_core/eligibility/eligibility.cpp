#include "policy_core/eligibility/eligibility.hpp"

#include <algorithm>
#include <utility>

#include "policy_core/eligibility/assessment.hpp"
#include "policy_core/eligibility/partition_names.hpp"

namespace shunt {
namespace {

/// The widest job that asks for nothing but CPUs and still fits.
std::uint32_t widest_plain_job(const Cluster& cluster, std::size_t position,
                               const Inventory& inventory) {
  std::uint32_t fits = 0;
  for (std::uint32_t most = cpus_of(cluster, partition_at(cluster, position)), trial = most;
       fits < most;) {
    const Demand demand({.cpus = trial}, inventory);
    NodeSearch search(demand, cluster, inventory, INT64_MAX);
    if (search.place(position, inventory.in_service).obstacle == Obstacle::none) {
      fits = trial;
    } else {
      most = trial - 1;
    }
    trial = most - (most - fits) / 2;
  }
  return fits;
}

std::shared_ptr<const Inventory> take_inventory(const Cluster& cluster, SiteTerms site) {
  auto inventory = std::make_shared<Inventory>(cluster, std::move(site));
  for (std::size_t position = 0; position < inventory->partitions.size(); ++position) {
    if (position >= cluster.partitions.size() && position != inventory->default_position) continue;
    inventory->partitions[position].most_cpus = widest_plain_job(cluster, position, *inventory);
  }
  return inventory;
}

}  // namespace

Eligibility::Eligibility(Cluster cluster, SiteTerms site)
    : cluster_(std::move(cluster)), inventory_(take_inventory(cluster_, std::move(site))) {}

PartitionSet Eligibility::eligible(const JobRequest& job) const {
  return Assessment(*this, job).eligible();
}

std::optional<std::string> Eligibility::objection(const JobRequest& job,
                                                  PartitionIndex partition) const {
  const Judgement judgement = Judge(cluster_, *inventory_, job).judgement(partition);
  if (judgement.obstacle == Obstacle::none) return std::nullopt;
  return describe(judgement, job, cluster_, cluster_.partitions[partition]);
}

Home Eligibility::home_of(const JobRequest& job) const { return Assessment(*this, job).home(); }

bool Eligibility::takes_named(PartitionIndex partition) const {
  return inventory_->partitions[partition].reach.size() > 1 ||
         !cluster_.partitions[partition].qos.empty();
}

}  // namespace shunt
