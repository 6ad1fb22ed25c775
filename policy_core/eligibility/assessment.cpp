#include "policy_core/eligibility/assessment.hpp"

#include <algorithm>

#include "policy_core/eligibility/partition_names.hpp"
#include "policy_core/eligibility/stretch.hpp"

namespace shunt {
namespace {

bool asks_only_cpus_and_time(const JobRequest& job) {
  if (!job.time_limit || *job.time_limit <= Seconds{0} || !is_plain(job)) return false;
  const JobNeeds* needs = job.needs;
  return job.asked.empty() &&
         (needs == nullptr || (needs->submitter == nullptr && !needs->min_time &&
                               !needs->time_to_deadline && !needs->earliest_start));
}

/// Whether the partition takes such a job, with no need for a Judge.
bool clearly_fits(const JobRequest& job, const Cluster& cluster, const Inventory& inventory,
                  std::size_t position) {
  const Partition& partition = partition_at(cluster, position);
  const PartitionFacts& facts = inventory.partitions[position];
  return partition.up && facts.open_to_all && std::max(job.cpus, 1U) <= facts.most_cpus &&
         job.time_limit <= partition.max_time * relative_speed(partition, inventory.unnamed_speed);
}

}  // namespace

Judge& Assessment::judge() { return judge_ ? *judge_ : judge_.emplace(cluster_, inventory_, job_); }

const Judgement& Assessment::judgement(std::size_t position) {
  judgements_.resize(inventory_.partitions.size());
  std::optional<Judgement>& known = judgements_[position];
  return known ? *known : known.emplace(judge().judgement(position));
}

Home Assessment::home() {
  const auto position = inventory_.default_position;
  if (job_.asked.empty() && !position) return {};
  if (asks_only_cpus_and_time(job_) && !inventory_.gives_qos &&
      clearly_fits(job_, cluster_, inventory_, *position)) {
    return {position, HomeState::can_run};
  }
  return judge().home();
}

PartitionSet Assessment::eligible() {
  if (eligible_) return *eligible_;
  const std::size_t count = cluster_.partitions.size();
  PartitionSet& found = eligible_.emplace();
  PartitionIndex p = 0;
  // A replay asks about millions of jobs, of which most clearly fit.
  if (inventory_.uniform_terms && !cluster_.strict && asks_only_cpus_and_time(job_)) {
    for (; p < count && clearly_fits(job_, cluster_, inventory_, p); ++p) found.insert(p);
  }
  if (p < count && judge().home().state == HomeState::unsure) return found = {};
  for (; p < count; ++p) {
    if (is_open(judgement(p))) found.insert(p);
  }
  return found;
}

template <typename Test>
PartitionSet Assessment::judged_where(Test test) {
  eligible();
  PartitionSet found;
  for (PartitionIndex p = 0; p < std::min(judgements_.size(), cluster_.partitions.size()); ++p) {
    if (const auto& known = judgements_[p]; known && test(p, *known)) found.insert(p);
  }
  return found;
}

PartitionSet Assessment::harmful() {
  return judged_where(
      [](PartitionIndex, const Judgement& found) { return is_harm(found.obstacle); });
}

PartitionSet Assessment::preemptible() {
  return judged_where(
      [](PartitionIndex, const Judgement& found) { return is_open(found) && found.preemptible; });
}

bool Assessment::uses_stand_in() {
  return !judged_where([&](PartitionIndex p, const Judgement& found) {
            return is_open(found) && judge().stands_in(p);
          }).empty();
}

PartitionSet Assessment::with_room(PartitionSet among, const FreeNodes& free) {
  const bool knows_nodes = !free.empty() && free.supply().groups() == cluster_.groups.size();
  if (!knows_nodes && needs_of(job_).submitter == nullptr) return among;
  PartitionSet found;
  for (const PartitionIndex p : among) {
    if (judge().has_room(p, knows_nodes ? &free.supply() : nullptr)) found.insert(p);
  }
  return found;
}

std::optional<Seconds> Assessment::own_limit() {
  return job_.time_limit ? job_.time_limit : judge().limit();
}

double Assessment::written_for() {
  const double usual = usual_speed_of_limit(cluster_, inventory_, job_);
  const auto home = inventory_.default_position;
  const bool slow_home = job_.asked.empty() && home && partition_at(cluster_, *home).speed < usual;
  return slow_home ? judge().written_for() : usual;
}

Listing Assessment::settle(const PartitionList& list, bool with_default) {
  Listing listing{list, with_default};
  const Submitter* owner = needs_of(job_).submitter;
  const double speed = written_for();
  const auto is_slow = [&](PartitionIndex p) {
    return relative_speed(cluster_.partitions[p], speed) < 1;
  };
  const bool may_differ =
      !inventory_.takes_any_list || (owner != nullptr && owner->has_partition_associations());
  if (!list.empty() && (!job_.time_limit || may_differ || std::ranges::any_of(list, is_slow))) {
    share_limit(listing);
  }
  if (listing.time_limit && own_limit()) {
    for (const PartitionIndex p : listing.partitions) {
      listing.stretch =
          std::max(listing.stretch, 1 / relative_speed(cluster_.partitions[p], speed));
    }
  }
  listing.qos = qos_for(listing);
  return listing;
}

/// The member of a list that the others must go along with. The list may be empty only if the home
/// is listed beside it.
std::size_t Assessment::anchor_of(const Listing& listing) {
  const auto home = judge().home().position;
  if (!home) return listing.partitions[0];
  if (listing.with_default) return *home;
  const PartitionList tiers = listing.partitions.only(inventory_.partitions[*home].namesakes);
  return tiers.empty() ? listing.partitions[0] : tiers[0];
}

/// The judgement under the QOS of a list, with an obstacle if the partition is paired with another.
Judgement Assessment::judge_beside(PartitionIndex partition, const Judgement& anchor) {
  if (cluster_.partitions[partition].qos.empty() && anchor.gives_qos) {
    return judge().judge_with(partition, anchor.qos);
  }
  const Judgement& alone = judgement(partition);
  return alone.qos == anchor.qos ? alone : Judgement{Obstacle::qos};
}

void Assessment::share_limit(Listing& listing) {
  const auto in = [&](std::size_t position, std::optional<Seconds> time) {
    const bool routed = position < cluster_.partitions.size();
    return time.value_or(Seconds{0}) /
           (routed ? relative_speed(cluster_.partitions[position], written_for()) : 1);
  };
  const std::size_t anchor = anchor_of(listing);
  const Partition& anchored = partition_at(cluster_, anchor);
  const Judgement first = judgement(anchor);
  Seconds limit = std::max(first.limit, in(anchor, own_limit()));
  Seconds ceiling = first.ceiling;
  std::optional<Seconds> common_default = anchored.default_time.value_or(ceiling);
  std::size_t letters = anchored.name.size();
  PartitionSet kept;
  PartitionSet named = inventory_.partitions[anchor].namesakes;
  for (const PartitionIndex p : listing.partitions) {
    if (p == anchor) kept.insert(p);
    if (named.contains(p)) continue;
    const Partition& partition = cluster_.partitions[p];
    const Judgement there = judge_beside(p, first);
    // A job with no limit to preserve gets the default of its first choice.
    const Seconds shared = own_limit() ? std::max(limit, there.limit) : limit;
    if (!is_open(there) || there.association != first.association ||
        exceeds(shared, std::min(ceiling, there.ceiling)) ||
        exceeds(in(p, needs_of(job_).min_time), shared) ||
        letters + 1 + partition.name.size() > kLongestPartitionList) {
      continue;
    }
    kept.insert(p);
    named = named | inventory_.partitions[p].namesakes;
    letters += 1 + partition.name.size();
    limit = shared;
    ceiling = std::min(ceiling, there.ceiling);
    if (partition.default_time.value_or(there.ceiling) != common_default) common_default.reset();
  }
  listing.partitions = listing.partitions.only(kept);
  // Slurm gives a list the default of one member, and which one depends on its release.
  if (limit > Seconds{0} && limit != (job_.time_limit ? job_.time_limit : common_default)) {
    listing.time_limit = limit;
  }
}

std::string Assessment::qos_for(const Listing& listing) {
  const JobNeeds& needs = needs_of(job_);
  if (!needs.qos.empty() || (!inventory_.gives_qos && needs.given_qos.empty())) return "";
  if (listing.partitions.empty() && !(listing.with_default && judge().home().position)) return "";
  const Judgement& anchor = judgement(anchor_of(listing));
  // A QOS that was given for another partition is taken back.
  const bool changes = needs.given_qos.empty() ? anchor.gives_qos : anchor.qos != needs.given_qos;
  return std::string(changes ? anchor.qos : "");
}

}  // namespace shunt
