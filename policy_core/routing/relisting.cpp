#include "policy_core/routing/relisting.hpp"

#include <algorithm>

#include "policy_core/eligibility/stretch.hpp"

namespace shunt {
namespace {

/// Slurm keeps limits in whole minutes.
constexpr Seconds kGrain = std::chrono::minutes{1};
constexpr Seconds kHair{1e-3};

bool rounds_to(Seconds needed, Seconds given) {
  return given == needed || (given > needed - kHair && given < needed + kGrain - kHair);
}

}  // namespace

std::optional<Seconds> Relisting::needed_in(PartitionSet partitions) {
  const auto own = job_.own_limit();
  if (!own) return std::nullopt;
  double slowest = 1;
  for (const PartitionIndex p : partitions) {
    slowest =
        std::min(slowest, relative_speed(layout_.cluster().partitions[p], job_.written_for()));
  }
  return *own / slowest;
}

PartitionSet Relisting::slower() {
  PartitionSet found;
  for (const PartitionIndex p : group_.position().listed - layout_.home_tiers(group_.request())) {
    if (relative_speed(layout_.cluster().partitions[p], job_.written_for()) < 1) found.insert(p);
  }
  return found;
}

PartitionSet Relisting::lacking_time() {
  const auto& given = group_.position().given_limit;
  PartitionSet found;
  for (const PartitionIndex p : given ? slower() : PartitionSet{}) {
    if (needed_in({p}) > *given + kHair) found.insert(p);
  }
  return found;
}

bool Relisting::has_needless_stretch() {
  const auto& given = group_.position().given_limit;
  const auto& asked = group_.request().time_limit;
  if (!given || !asked || *given <= *asked) return false;
  return *given >= needed_in(group_.position().listed).value_or(*asked) + kGrain - kHair;
}

/// A job that got no limit from its user or a DefaultTime has none until it starts, and then takes
/// that partition's. Meanwhile Slurm shows a MaxTime in its place.
bool Relisting::may_have_no_limit_yet() const {
  const auto is_shown = [&](const Partition& partition) {
    return !partition.default_time && partition.max_time == group_.position().given_limit;
  };
  return !group_.request().time_limit &&
         (std::ranges::any_of(layout_.cluster().partitions, is_shown) ||
          std::ranges::any_of(layout_.cluster().other_partitions, is_shown));
}

std::optional<Revision> Relisting::revision_to(const Listing& listing) {
  const Position& position = group_.position();
  if (listing.partitions.empty() && !listing.with_default) return std::nullopt;
  Revision revision{.stretch = listing.stretch};
  if (listing.partitions.members() != position.listed ||
      listing.with_default != position.with_default || position.with_unknown) {
    revision.partitions = listing.partitions;
    revision.with_default = listing.with_default;
    if (!listing.qos.empty()) revision.qos = listing.qos;
  }
  // An update leaves the limit as it is, also one that came from a partition's default.
  auto needed = listing.time_limit ? listing.time_limit : job_.own_limit();
  if (!needed && !listing.partitions.empty()) {
    const Partition& first = layout_.cluster().partitions[listing.partitions[0]];
    needed = first.default_time.value_or(first.max_time);
  }
  const auto current = position.given_limit ? position.given_limit : needed_in(position.listed);
  const bool must_be_stated = revision.moves() && listing.time_limit && may_have_no_limit_yet();
  if (needed && (must_be_stated || !(current && rounds_to(*needed, *current))))
    revision.time_limit = needed;
  if (!revision.moves() && !revision.time_limit) return std::nullopt;
  return revision;
}

Listing Relisting::listing_of(PartitionSet kept, PartitionSet added, bool keep_home) {
  const Options& options = group_.options(layout_);
  const PartitionSet tiers = layout_.home_tiers(group_.request());
  PartitionList wanted = layout_.fastest_first(kept);
  for (const PartitionIndex p : layout_.fastest_first(added)) wanted.push_back(p);
  Listing listing = layout_.list(job_, options, wanted, keep_home);
  const PartitionSet members = listing.partitions.members();

  PartitionList order;
  for (const PartitionIndex p :
       (members & tiers).empty() ? group_.position().listed& tiers : PartitionSet{}) {
    const Partition& home = layout_.cluster().partitions[p];
    if (home.up && listing.time_limit <= home.max_time) order.push_back(p);
  }
  const PartitionSet named = group_.request().asked.empty() ? PartitionSet{} : members & tiers;
  for (const PartitionSet part : {named, members - options.on_offer, members}) {
    for (const PartitionIndex p : layout_.fastest_first(part)) order.push_back(p);
  }
  listing.partitions = order;
  return listing;
}

std::optional<Revision> Relisting::to(PartitionSet wanted, bool keep_home) {
  const PartitionSet listed = group_.position().listed;
  return revision_to(listing_of(wanted & listed, wanted - listed, keep_home));
}

std::optional<Revision> Relisting::to_choice(const PartitionList& chosen, bool keep_home) {
  return revision_to(layout_.list(job_, group_.options(layout_), chosen, keep_home));
}

std::optional<Revision> Relisting::widened(PartitionIndex added) {
  const Position& position = group_.position();
  const PartitionSet usable = position.listed & group_.options(layout_).eligible;
  const Listing listing = listing_of(usable, {added}, group_.lists_home(layout_));
  if (!((usable | PartitionSet{added}) - listing.partitions.members()).empty()) return std::nullopt;
  const auto revision = revision_to(listing);
  // Only a job with no limit to preserve could lose time by it.
  const bool shortens = revision && revision->time_limit && position.given_limit &&
                        !job_.own_limit() && *revision->time_limit < *position.given_limit;
  return shortens ? std::nullopt : revision;
}

std::optional<Revision> Relisting::moved(PartitionIndex target) {
  const Listing listing = layout_.list(job_, group_.options(layout_), {target}, false);
  return listing.partitions.members().contains(target) ? revision_to(listing) : std::nullopt;
}

std::optional<Listing> Relisting::home_alone() {
  PartitionList list;
  if (const auto home = layout_.routed_home(group_.request())) {
    if (!layout_.cluster().partitions[*home].up) return std::nullopt;
    list.push_back(*home);
  }
  Listing listing{list, layout_.home_is_outside(group_.request())};
  listing.qos = job_.settle(list, listing.with_default).qos;
  return listing;
}

std::optional<Revision> Relisting::sent_home() {
  const auto listing = home_alone();
  return listing ? revision_to(*listing) : std::nullopt;
}

std::optional<Revision> Relisting::as_submitted() {
  auto listing = home_alone();
  if (!listing) return std::nullopt;
  const std::string_view own = job_.own_qos_at_home();
  const std::string& given = needs_of(group_.request()).given_qos;
  if (!own.empty()) listing->qos.clear();
  auto revision = revision_to(*listing);
  if (!own.empty() && !given.empty() && own != given) {
    if (!revision) revision.emplace();
    revision->qos = own;
  }
  if (revision) revision->pauses = true;
  return revision;
}

}  // namespace shunt
