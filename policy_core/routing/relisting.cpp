#include "policy_core/routing/relisting.hpp"

#include <algorithm>

namespace shunt {
namespace {

/// Slurm keeps limits in whole minutes.
constexpr Seconds kGrain = std::chrono::minutes{1};
constexpr Seconds kHair{1e-3};

bool rounds_to(Seconds needed, Seconds given) {
  return given == needed || (given > needed - kHair && given < needed + kGrain - kHair);
}

/// The limit that the user means, at the speed of the job's home.
std::optional<Seconds> meant_limit(const Lot& lot, const Layout& layout) {
  return layout.eligibility().limit_without_routing(lot.request());
}

Seconds longest_needed(const Lot& lot, const Layout& layout, Seconds meant, PartitionSet listed) {
  Seconds needed = meant;
  for (const PartitionIndex p : listed) {
    needed = std::max(needed, layout.eligibility().stretched(lot.request(), meant, p));
  }
  return needed;
}

std::optional<Seconds> current_limit(const Lot& lot, const Layout& layout) {
  if (lot.position().given_limit) return lot.position().given_limit;
  const auto meant = meant_limit(lot, layout);
  if (!meant) return std::nullopt;
  return longest_needed(lot, layout, *meant, lot.position().listed);
}

/// A home that is up stays on the list whatever Shunt thinks of it, since Slurm may know better.
void keep_listed_home(const Lot& lot, const Layout& layout, Listing& listing) {
  const auto home = layout.routed_home(lot.request());
  if (!home || !lot.position().listed.contains(*home) ||
      listing.partitions.members().contains(*home))
    return;
  const Partition& partition = layout.cluster().partitions[*home];
  if (!partition.up || listing.time_limit > partition.max_time) return;
  PartitionList with_home{*home};
  for (const PartitionIndex p : listing.partitions) with_home.push_back(p);
  listing.partitions = with_home;
}

/// A job that got no limit from its user or a DefaultTime has none until it starts, and then takes
/// that partition's. Meanwhile Slurm shows a MaxTime in its place.
bool may_have_no_limit_yet(const Lot& lot, const Layout& layout) {
  const auto is_shown = [&](const Partition& partition) {
    return !partition.default_time && partition.max_time == lot.position().given_limit;
  };
  return !lot.request().time_limit &&
         (std::ranges::any_of(layout.cluster().partitions, is_shown) ||
          std::ranges::any_of(layout.cluster().other_partitions, is_shown));
}

/// Nothing if it would change nothing.
std::optional<Revision> revision_to(const Lot& lot, const Layout& layout, const Listing& listing,
                                    std::string_view reason) {
  const Position& position = lot.position();
  if (listing.partitions.empty() && !listing.with_default) return std::nullopt;
  Revision revision{.reason = reason};
  if (listing.partitions.members() != position.listed ||
      listing.with_default != position.with_default) {
    revision.partitions = listing.partitions;
    revision.with_default = listing.with_default;
    std::string qos =
        layout.eligibility().qos_for(lot.request(), listing.partitions, listing.with_default);
    if (!qos.empty()) revision.qos = std::move(qos);
  }
  // An update leaves the limit as it is, also one that came from a partition's default.
  auto needed = listing.time_limit ? listing.time_limit : meant_limit(lot, layout);
  if (!needed && !listing.partitions.empty()) {
    const Partition& first = layout.cluster().partitions[listing.partitions[0]];
    needed = first.default_time.value_or(first.max_time);
  }
  const auto current = current_limit(lot, layout);
  if (needed && !(current && rounds_to(*needed, *current))) revision.time_limit = needed;
  if (revision.moves() && listing.time_limit && may_have_no_limit_yet(lot, layout)) {
    revision.time_limit = needed;
  }
  if (!revision.moves() && !revision.time_limit) return std::nullopt;
  return revision;
}

PartitionList fastest_first(const Layout& layout, PartitionSet members) {
  return layout.capacities().fastest_first().only(members);
}

/// All of `kept` that can share a limit with the home, and then those of `added`.
Listing relist(const Lot& lot, const Layout& layout, PartitionSet kept, const PartitionList& added,
               bool keep_home) {
  PartitionList wanted = fastest_first(layout, kept);
  for (const PartitionIndex p : added) wanted.push_back(p);
  Listing listing = layout.list(lot.request(), lot.options(layout), wanted, keep_home);
  const PartitionSet members = listing.partitions.members();
  listing.partitions = fastest_first(layout, members & lot.request().asked);
  for (const PartitionIndex p : fastest_first(layout, members)) listing.partitions.push_back(p);
  keep_listed_home(lot, layout, listing);
  return listing;
}

bool all_out_of_service(const Layout& layout, PartitionSet listed) {
  for (const PartitionIndex p : listed) {
    if (layout.capacities()[p].cpus > 0) return false;
  }
  return !listed.empty();
}

/// Where Shunt cannot tell, the job belongs where it would have been without it.
std::optional<Revision> handed_back(const Lot& lot, const Layout& layout) {
  Listing listing{.with_default = layout.home_is_outside(lot.request())};
  if (const auto home = layout.routed_home(lot.request())) {
    if (!layout.cluster().partitions[*home].up) return std::nullopt;
    listing.partitions.push_back(*home);
  }
  return revision_to(lot, layout, listing, "handed back to its home partition");
}

/// The scheduler says that the job cannot run, and Shunt sees no obstacle. Any partition of the
/// list may be the cause, or the stretch for one of them.
std::optional<Rescue> rescued_blindly(const Lot& lot, const Layout& layout, const Chooser& choose) {
  const Position& position = lot.position();
  Options options = lot.options(layout);
  if (options.has_home()) {
    const auto revision = handed_back(lot, layout);
    if (!revision) return std::nullopt;
    // With its home on the list and its own limit, it is not known to be worse off.
    if (!position.keeps_age && lot.lists_home(layout) && !revision->time_limit) return std::nullopt;
    return Rescue{*revision, position.listed - revision->partitions.members() -
                                 (options.home ? PartitionSet{*options.home} : PartitionSet{})};
  }
  options.eligible = options.eligible - position.listed;
  if (options.eligible.empty()) return std::nullopt;
  const auto revision =
      revision_to(lot, layout, relist(lot, layout, {}, choose(lot, options), false),
                  "moved, as it could not run there");
  return revision ? std::optional(Rescue{*revision, position.listed}) : std::nullopt;
}

/// Shunt sees why the job cannot run in some of its partitions.
std::optional<Revision> rerouted(const Lot& lot, const Layout& layout, const Chooser& choose) {
  const Position& position = lot.position();
  const Options& options = lot.options(layout);
  const bool cut_off = all_out_of_service(layout, position.listed);
  if (options.eligible.empty() && !options.default_can_run) {
    const bool hopeless = position.pending == Pending::stuck && !cut_off;
    return hopeless ? handed_back(lot, layout) : std::nullopt;
  }
  const PartitionSet usable = position.listed & options.eligible;
  const PartitionList fresh =
      usable.empty() && !options.eligible.empty() ? choose(lot, options) : PartitionList{};
  return revision_to(
      lot, layout, relist(lot, layout, usable, fresh, true),
      cut_off ? "moved, as its partition is out of service" : "moved, as it no longer fitted");
}

/// Those of the job's partitions, apart from its home, that need a longer limit.
PartitionSet slower_listed(const Lot& lot, const Layout& layout) {
  PartitionSet slower;
  for (const PartitionIndex p : lot.position().listed) {
    if (layout.eligibility().stretched(lot.request(), kGrain, p) > kGrain) slower.insert(p);
  }
  if (const auto home = layout.routed_home(lot.request())) slower.erase(*home);
  return slower;
}

/// A requeued job keeps the limit that it ran with, which may be too short for the rest of its
/// list.
bool lacks_stretch(const Lot& lot, const Layout& layout, PartitionSet slower) {
  const auto& meant = lot.request().time_limit;
  const auto& given = lot.position().given_limit;
  return meant && given && !slower.empty() &&
         *given < longest_needed(lot, layout, *meant, slower) - kHair;
}

std::optional<Revision> mended(const Lot& lot, const Layout& layout, bool keeps_home,
                               const Chooser& choose) {
  const Position& position = lot.position();
  const bool at_home = lot.lists_home(layout);
  const bool stuck = position.pending == Pending::stuck;
  const PartitionSet slower = slower_listed(lot, layout);
  if (at_home && !stuck && slower.empty() && !all_out_of_service(layout, position.listed)) {
    return std::nullopt;
  }
  const Options& options = lot.options(layout);
  const PartitionSet usable = position.listed & options.eligible;
  const bool has_a_place = !usable.empty() || (position.with_default && options.default_can_run);
  if (stuck || !has_a_place) return rerouted(lot, layout, choose);

  const bool owed_home =
      !at_home && options.has_home() && position.keeps_age &&
      (keeps_home || !lot.request().asked.empty() || position.pending == Pending::limit);
  const bool stretched_in_vain = position.keeps_age && !(slower - usable).empty();
  if (!owed_home && !stretched_in_vain && !lacks_stretch(lot, layout, slower)) return std::nullopt;
  return revision_to(lot, layout, relist(lot, layout, usable, {}, owed_home || at_home),
                     owed_home           ? "given its home partition again"
                     : stretched_in_vain ? "a slow partition no longer suits it"
                                         : "limit stretched again");
}

/// For a job that has gained a reservation, or opted out, since it was routed.
std::optional<Revision> released(const Lot& lot, const Layout& layout) {
  const Home home = layout.eligibility().home_of(lot.request());
  return home.can_run || home.unsure ? handed_back(lot, layout) : std::nullopt;
}

}  // namespace

std::optional<Revision> widened(const Lot& lot, const Layout& layout, PartitionIndex to) {
  const Position& position = lot.position();
  const PartitionSet usable = position.listed & lot.options(layout).eligible;
  const Listing listing = relist(lot, layout, usable, {to}, lot.lists_home(layout));
  if (!((usable | PartitionSet{to}) - listing.partitions.members()).empty()) return std::nullopt;
  const auto revision = revision_to(lot, layout, listing, {});
  // Only a job with no limit to preserve could lose time by it.
  const bool shortens = revision && revision->time_limit && position.given_limit &&
                        !meant_limit(lot, layout) && *revision->time_limit < *position.given_limit;
  return shortens ? std::nullopt : revision;
}

std::optional<Revision> moved(const Lot& lot, const Layout& layout, PartitionIndex to) {
  const Listing listing = layout.list(lot.request(), lot.options(layout), {to}, false);
  if (!listing.partitions.members().contains(to)) return std::nullopt;
  return revision_to(lot, layout, listing, {});
}

std::optional<Revision> fitted_to_gap(const Lot& lot, const Layout& layout, Seconds gap) {
  const Position& position = lot.position();
  const PartitionSet slower = slower_listed(lot, layout);
  if (slower.empty() || !(position.given_limit > gap - kGrain)) return std::nullopt;
  const PartitionSet kept = (position.listed - slower) & lot.options(layout).eligible;
  const auto revision = revision_to(lot, layout, relist(lot, layout, kept, {}, true), {});
  const bool fits = revision && revision->time_limit && *revision->time_limit <= gap - kGrain;
  return fits ? revision : std::nullopt;
}

std::optional<Rescue> rescued(const Lot& lot, const Layout& layout, bool keeps_home,
                              const Chooser& choose) {
  const Position& position = lot.position();
  if (position.pending == Pending::in_transit) return std::nullopt;
  if (position.pending == Pending::stuck && !position.exempt && !position.listed.empty() &&
      (position.listed - lot.options(layout).eligible).empty()) {
    return rescued_blindly(lot, layout, choose);
  }
  const auto revision =
      position.exempt ? released(lot, layout) : mended(lot, layout, keeps_home, choose);
  return revision ? std::optional(Rescue{*revision}) : std::nullopt;
}

std::optional<Revision> shortened(const JobReport& running, const Layout& layout, Seconds now) {
  const JobRequest& job = running.request;
  if (!running.given_limit || running.given_limit == job.time_limit ||
      (running.partitions.empty() && !running.with_default)) {
    return std::nullopt;
  }
  const auto meant = layout.eligibility().limit_without_routing(job);
  if (!meant) return std::nullopt;
  const Seconds needed = running.partitions.empty() ? *meant
                                                    : layout.eligibility().stretched(
                                                          job, *meant, *running.partitions.begin());
  // A job that has nearly used up the lower limit would be killed by it.
  if (*running.given_limit < needed + kGrain || now - running.start + kGrain > needed) {
    return std::nullopt;
  }
  // A limit that no stretch explains is somebody else's doing.
  for (PartitionIndex p = 0; p < layout.capacities().size(); ++p) {
    if (rounds_to(layout.eligibility().stretched(job, *meant, p), *running.given_limit)) {
      return Revision{.id = running.id, .time_limit = needed, .reason = "stretch taken back"};
    }
  }
  return std::nullopt;
}

}  // namespace shunt
