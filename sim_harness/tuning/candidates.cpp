#include "sim_harness/tuning/candidates.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "policy_core/eligibility/demand.hpp"
#include "policy_core/eligibility/eligibility.hpp"
#include "policy_core/eligibility/terms.hpp"
#include "sim_harness/admin/advice.hpp"
#include "sim_harness/display/words.hpp"

namespace shunt::tuning {
namespace {

/// The least share of all waiting that an overflow must address. The gain can be several times that
/// share, since each job that leaves a queue moves the others up. Below this share, even such a
/// gain is too small to recommend.
constexpr double kLeastShare = 0.003;
constexpr std::size_t kMostCandidates = 24;
/// Of a larger log, an even sample of so many jobs shows where jobs are eligible.
constexpr sim::JobIndex kMostExamined = 20'000;

const Partition* find_by_name(const std::vector<Partition>& partitions, const std::string& name) {
  const auto found = std::ranges::find(partitions, name, &Partition::name);
  return found != partitions.end() ? &*found : nullptr;
}

/// The GPU models of a partition. One without a name counts as "".
std::set<std::string> gpu_models(const Cluster& cluster, const Partition& partition) {
  std::set<std::string> models;
  for (const std::size_t group : partition.groups) {
    for (const Gres& gres : cluster.groups[group].hardware.gres) {
      if (gres.name == kGpu) models.insert(gres.type);
    }
  }
  return models;
}

/// Whether each node of `to` is, as far as Slurm knows, like some node of `from`.
bool has_like_nodes(const Cluster& cluster, const Partition& from, const Partition& to) {
  const auto make_of = [&](std::size_t position) {
    const NodeGroup& group = cluster.groups[position];
    return std::tuple(group.cpus / std::max(group.nodes, 1U), group.hardware.features,
                      group.hardware.gres);
  };
  return std::ranges::all_of(to.groups, [&](std::size_t group) {
    return std::ranges::count(from.groups, make_of(group), make_of) > 0;
  });
}

void add_hardware(Change& change, const Cluster& cluster, const Partition& from,
                  const Partition& to, bool gpu_jobs) {
  if (!gpu_jobs) {
    if (has_like_nodes(cluster, from, to) || to.speed != from.speed) return;
    change.confirm.push_back(
        fmt::format("{0} can run {1}'s jobs at least as fast; if it is slower, give {0} a `speed`",
                    to.name, from.name));
    return;
  }
  const std::set<std::string> own = gpu_models(cluster, from);
  const std::set<std::string> others = gpu_models(cluster, to);
  for (const std::string& model : own) {
    if (!model.empty() && !others.contains(model) &&
        std::ranges::count(to.stands_in_for, model) == 0) {
      change.stands_in_for.push_back(model);
    }
  }
  const bool unnamed = own.contains("") || others.contains("");
  const bool confirmed = !to.stands_in_for.empty() && change.stands_in_for.empty();
  if (unnamed || (!confirmed && !std::ranges::includes(own, others)) ||
      !change.stands_in_for.empty()) {
    change.confirm.push_back(fmt::format("{} can run {}'s jobs", to.name, from.name));
    if (to.speed != from.speed) return;
    change.confirm.push_back(
        fmt::format("the GPUs of {0} are at least as fast and have enough memory; if they are "
                    "slower, give {0} a `speed`",
                    to.name));
  }
}

Change overflow_between(const Cluster& cluster, const Partition& from, const Partition& to,
                        bool gpu_jobs) {
  Change change{.kind = Change::Kind::overflow, .from = from.name, .to = to.name};
  add_hardware(change, cluster, from, to, gpu_jobs);
  for (const WorseTerm& worse : worse_terms(from, to)) {
    if (worse.allowed) continue;
    change.allow.push_back(worse.term);
    change.confirm.push_back(fmt::format("{} is acceptable although {} than in {}", to.name,
                                         harm_of(worse.term), from.name));
  }
  if (!to.access.groups.empty() && to.access.groups != from.access.groups) {
    change.confirm.push_back(fmt::format("{}'s users belong to a group that {} admits ({})",
                                         from.name, to.name, sim::list_in_words(to.access.groups)));
  }
  return change;
}

/// Of the time limits, in whole hours, that would turn some guests away, the one that comes nearest
/// to admitting half. Zero if there is none.
Seconds halving_limit(const std::vector<double>& limits) {
  std::map<Seconds, std::ptrdiff_t> jobs_by_hours;
  for (const double limit : limits)
    ++jobs_by_hours[std::chrono::ceil<std::chrono::hours>(Seconds{limit})];
  Seconds best{};
  std::ptrdiff_t least_imbalance = std::ssize(limits);
  std::ptrdiff_t admitted = 0;
  for (const auto& [limit, jobs] : jobs_by_hours) {
    admitted += jobs;
    const std::ptrdiff_t imbalance = std::abs(2 * admitted - std::ssize(limits));
    if (imbalance >= least_imbalance) break;
    least_imbalance = imbalance;
    best = limit;
  }
  return best;
}

}  // namespace

std::vector<Candidate> shortlist_overflows(const waiting::Waiting& waiting, const Config& config,
                                           bool with_others) {
  const Cluster& cluster = config.cluster;
  const auto usable = [&](const std::string& name) -> const Partition* {
    if (const Partition* listed = find_by_name(cluster.partitions, name)) return listed;
    const Partition* other = with_others ? find_by_name(cluster.other_partitions, name) : nullptr;
    const bool fit = other != nullptr && !other->is_default && cpus_of(cluster, *other) > 0 &&
                     site::special_purpose_of(*other).empty();
    return fit ? other : nullptr;
  };
  std::vector<waiting::IdlePair> pairs = waiting.pairs;
  std::ranges::stable_sort(pairs, std::greater{}, &waiting::IdlePair::seconds_with_room);
  // A second overflow from one partition gains less than its first, so other partitions get their
  // turn.
  std::map<std::string, double> targets;
  std::multimap<double, Candidate, std::greater<>> by_promise;
  for (const waiting::IdlePair& pair : pairs) {
    if (waiting.share(pair.seconds_with_room) < kLeastShare) break;
    const Partition* from = usable(pair.from);
    const Partition* to = usable(pair.to);
    if (from == nullptr || to == nullptr || std::ranges::count(from->overflow, pair.to) > 0) {
      continue;
    }
    by_promise.emplace(pair.seconds_with_room / ++targets[pair.from],
                       Candidate{overflow_between(cluster, *from, *to, pair.gpu_jobs), pair});
  }
  std::vector<Candidate> candidates;
  for (auto& [promise, candidate] : by_promise) {
    if (candidates.size() < kMostCandidates) candidates.push_back(std::move(candidate));
  }
  return candidates;
}

std::vector<std::string> list_partitions_of(std::span<const Candidate> candidates, Config& config) {
  std::vector<Partition>& others = config.cluster.other_partitions;
  std::vector<std::string> names;
  for (const Candidate& candidate : candidates) {
    for (const std::string& name : {candidate.change.from, candidate.change.to}) {
      const auto other = std::ranges::find(others, name, &Partition::name);
      if (other == others.end()) continue;
      config.cluster.partitions.emplace_back(std::move(*other)).overflow_only = true;
      others.erase(other);
      names.push_back(name);
    }
  }
  return names;
}

PartitionSet places_for_unnamed_jobs(const sim::Scenario& scenario, const Config& config) {
  const Eligibility eligibility(config.cluster);
  const auto jobs = static_cast<sim::JobIndex>(scenario.trace.jobs.size());
  PartitionSet places;
  for (sim::JobIndex job = 0; job < jobs; job += 1 + jobs / kMostExamined) {
    const JobRequest request = scenario.request(job);
    if (request.asked.empty() && !request.asked_other)
      places = places | eligibility.eligible(request);
  }
  return places;
}

bool has_guests(Change& overflow, const sim::Scenario& scenario, const Config& config,
                sim::JobIndex jobs) {
  const Eligibility eligibility(with_changes(config, {&overflow, 1}).cluster);
  const std::vector<Partition>& partitions = config.cluster.partitions;
  const auto position = [&](const std::string& name) -> PartitionIndex {
    return std::ranges::find(partitions, name, &Partition::name) - partitions.begin();
  };
  const PartitionSet from{position(overflow.from)};
  const PartitionIndex to = position(overflow.to);
  std::vector<double> limits;
  for (sim::JobIndex job = 0; job < jobs; job += 1 + jobs / kMostExamined) {
    const JobRequest request = scenario.request(job);
    if (request.asked == from && !request.asked_other &&
        eligibility.eligible(request).contains(to)) {
      limits.push_back(scenario.trace.jobs[job].limit);
    }
  }
  if (limits.empty()) return false;
  if (partitions[to].max_guest_time == kUnlimited) overflow.guest_time = halving_limit(limits);
  return true;
}

}  // namespace shunt::tuning
