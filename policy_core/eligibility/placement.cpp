#include "policy_core/eligibility/placement.hpp"

#include <algorithm>
#include <bit>
#include <tuple>

#include "policy_core/eligibility/partition_names.hpp"

namespace shunt {
namespace {

/// Up to this many groups, it does not pay to remember anything or to stop early.
constexpr std::size_t kFewGroups = 64;
/// A step is a glance at one group.
constexpr std::int64_t kStepsPerOffer = 25;
constexpr std::int64_t kStepsPerSortedCandidate = 25;

/// The candidates must be in the order of their groups.
Obstacle take_required(const Demand& demand, std::vector<Candidate>& candidates,
                       NodePicker& picker) {
  auto next = candidates.begin();
  for (const std::size_t position : demand.required) {
    next = std::find_if(next, candidates.end(), [&](const Candidate& candidate) {
      return candidate.position == position && candidate.nodes > 0;
    });
    if (next == candidates.end()) return Obstacle::required_nodes;
    picker.take(*next, 1);
  }
  return Obstacle::none;
}

/// Slurm may spend a node that suits two counts on either, so it is relied on for neither.
std::vector<GroupSet> groups_for_counts(const FeatureRequest& request, const FeatureIndex& index) {
  std::vector<GroupSet> sets;
  for (const auto& counted : request.counted) sets.push_back(index.matching(counted.test));
  for (std::size_t word = 0; !sets.empty() && word < sets[0].words.size(); ++word) {
    std::uint64_t once = 0;
    std::uint64_t twice = 0;
    for (const GroupSet& set : sets) {
      twice |= once & set.words[word];
      once |= set.words[word];
    }
    for (GroupSet& set : sets) set.words[word] &= ~twice;
  }
  return sets;
}

/// Without -c, Slurm 24.11 gives a job no more CPUs than its GPUs bring along.
bool outgrows_its_gpus(const LocalDemand& local) {
  const Demand& demand = local.demand;
  if (local.cpus_per_gpu == 0 || demand.cpus_per_task > 1) return false;
  const std::uint64_t gpus = demand.total_of(*demand.gpu(), demand.min_nodes);
  const std::uint64_t gpus_on_node = std::max<std::uint64_t>(gpus / demand.min_nodes, 1);
  return demand.tasks > times(gpus, local.cpus_per_gpu) ||
         local.min_cpus_per_node > times(gpus_on_node, local.cpus_per_gpu);
}

}  // namespace

struct NodeSearch::Scope {
  const LocalDemand& local;
  const GroupSet& members;
  const Supply& supply;
  Stay stay;
  NodePicker empty;
};

NodeSearch::NodeSearch(const Demand& demand, const Cluster& cluster, const Inventory& inventory,
                       std::int64_t steps)
    : demand_(demand),
      cluster_(cluster),
      inventory_(inventory),
      steps_left_(steps),
      counted_(groups_for_counts(demand.features, inventory.features)) {
  const FeatureRequest& features = demand.features;
  // Slurm's own --test-only refuses a job that needs more than the nodes that it names.
  const bool only_required = inventory.strict && !demand.required.empty();
  if (features.every_node.empty() && features.same_on_all.empty() && !only_required) return;
  GroupSet suitable(cluster.groups.size(), !only_required);
  for (const std::size_t group : demand.required) suitable.insert(group);
  for (const FeatureTest& test : features.every_node) suitable &= inventory.features.matching(test);
  for (const FeatureTest& option : features.same_on_all) {
    choices_.push_back(inventory.features.matching(option));
    choices_.back() &= suitable;
  }
  if (choices_.empty()) choices_.push_back(std::move(suitable));
}

std::uint64_t NodeSearch::excluded_in(std::size_t group) const {
  const auto [first, last] =
      std::equal_range(demand_.excluded.begin(), demand_.excluded.end(), group);
  return last - first;
}

NodeOffer NodeSearch::offer_in(std::size_t position, const Stock& stock, const Scope& scope) {
  const NodeGroup& group = cluster_.groups[position];
  const auto offer_from = [&](const Stock& nodes, const LocalDemand& local) {
    steps_left_ -= kStepsPerOffer;
    return excluded_in(position) >= std::max(nodes.nodes, 1U)
               ? NodeOffer{Obstacle::excluded_nodes}
               : offer_of(group, nodes, local, inventory_);
  };
  if (group.reserved_from < scope.stay.end && group.reserved_until > scope.stay.start) {
    return {Obstacle::too_few_nodes};
  }
  const NodeOffer offer = offer_from(stock, scope.local);
  if (offer.obstacle == Obstacle::none || cluster_.groups.size() <= kFewGroups) return offer;

  // A partition's limits and defaults only add to what a job needs.
  hopeless_.resize(cluster_.groups.size());
  if (!hopeless_[position] && !inventory_.whole.of(position).empty()) {
    const PartitionLimits none;
    hopeless_[position] =
        offer_from(inventory_.whole.of(position)[0], LocalDemand(demand_, none, {})).obstacle;
  }
  return offer;
}

Obstacle NodeSearch::take_counted(std::vector<Candidate>& candidates, NodePicker& picker) {
  for (std::size_t term = 0; term < counted_.size(); ++term) {
    std::uint64_t left = demand_.features.counted[term].nodes;
    for (auto next = candidates.begin(); next != candidates.end() && left > 0; ++next) {
      --steps_left_;
      if (!counted_[term].contains(next->position)) continue;
      const std::uint64_t nodes = std::min(left, next->nodes);
      picker.take(*next, nodes);
      left = node_size(*next->group) == 0 ? 0 : left - nodes;
    }
    if (left > 0) return Obstacle::features;
    if (steps_left_ < 0) return Obstacle::too_costly;
  }
  return Obstacle::none;
}

NodeChoice NodeSearch::combine(std::vector<Candidate> candidates, NodePicker picker) {
  steps_left_ -= kStepsPerSortedCandidate * std::ssize(candidates);
  Obstacle obstacle = take_required(demand_, candidates, picker);
  if (obstacle != Obstacle::none) return {obstacle};
  const bool counts_gres = !demand_.gres().empty() && demand_.gres().front().per_job != 0;
  std::ranges::sort(candidates, std::greater{}, [&](const Candidate& candidate) {
    return std::tuple(counts_gres ? candidate.offer.gres[0] : 0, candidate.offer.tasks,
                      candidate.position);
  });
  obstacle = take_counted(candidates, picker);
  if (obstacle != Obstacle::none) return {obstacle};
  for (Candidate& candidate : candidates) picker.fill_from(candidate);
  return picker.result();
}

NodeChoice NodeSearch::place_among(const GroupSet* wanted, const Scope& scope) {
  const bool any_nodes_do = demand_.required.empty() && counted_.empty();
  std::vector<Candidate> candidates;
  std::size_t enough = std::max<std::size_t>(kFewGroups, demand_.min_nodes);
  Obstacle nearest_miss = Obstacle::out_of_service;
  for (std::size_t word = 0; word < scope.members.words.size(); ++word) {
    const std::uint64_t present = scope.members.words[word] & scope.supply.stocked().words[word];
    std::uint64_t rest = present & (wanted != nullptr ? wanted->words[word] : UINT64_MAX);
    if (rest != present) {
      nearest_miss = std::max(
          nearest_miss, demand_.required.empty() ? Obstacle::features : Obstacle::required_nodes);
    }
    steps_left_ -= 1 + std::popcount(rest);
    if (steps_left_ < 0) return {Obstacle::too_costly};
    for (; rest != 0; rest &= rest - 1) {
      const std::size_t position = word * GroupSet::kWordBits + std::countr_zero(rest);
      if (const Obstacle known =
              hopeless_.empty() ? Obstacle::none : hopeless_[position].value_or(Obstacle::none);
          known != Obstacle::none) {
        nearest_miss = std::max(nearest_miss, known);
        continue;
      }
      for (const Stock& stock : scope.supply.of(position)) {
        if (steps_left_ < 0) return {Obstacle::too_costly};
        const NodeOffer offer = offer_in(position, stock, scope);
        nearest_miss = std::max(nearest_miss, offer.obstacle);
        if (offer.obstacle != Obstacle::none) continue;
        const Candidate candidate{position, &cluster_.groups[position], offer,
                                  std::max(stock.nodes, 1U) - excluded_in(position)};
        if (any_nodes_do && candidates.size() < kFewGroups) {
          // Most jobs fit in one group, and are done here without allocating.
          NodePicker picker = scope.empty;
          Candidate alone = candidate;
          picker.fill_from(alone);
          if (picker.shortage() == Obstacle::none) return picker.result();
        }
        candidates.push_back(candidate);
        if (candidates.size() < enough) continue;
        const NodeChoice early = combine(candidates, scope.empty);
        if (early.obstacle == Obstacle::none) return early;
        enough *= 4;
      }
    }
  }
  return candidates.empty() ? NodeChoice{nearest_miss}
                            : combine(std::move(candidates), scope.empty);
}

NodeChoice NodeSearch::place(std::size_t position, const Supply& supply, Stay stay) {
  const PartitionLimits& limits = partition_at(cluster_, position).limits;
  const PartitionFacts& facts = inventory_.partitions[position];
  if (demand_.requires_unknown_node) return {Obstacle::required_nodes};
  if (std::max(demand_.needs.min_nodes, 1U) < limits.min_nodes) return {Obstacle::min_nodes};
  // Slurm holds the top of a range such as -N 2-8 against MaxNodes, too.
  if (limits.max_nodes != 0 &&
      std::max<std::uint64_t>(demand_.min_nodes, demand_.needs.max_nodes) > limits.max_nodes) {
    return {Obstacle::max_nodes};
  }
  const LocalDemand local(demand_, limits, facts);
  if (local.exceeds_max_memory) return {Obstacle::max_memory};
  if (inventory_.strict && outgrows_its_gpus(local)) return {Obstacle::cpus_per_gpu};

  const std::uint64_t most_nodes = std::min<std::uint64_t>(
      demand_.max_nodes, limits.max_nodes == 0 ? UINT32_MAX : limits.max_nodes);
  const Scope scope{local, facts.members, supply, stay, NodePicker(local, most_nodes)};
  NodeChoice placement = place_among(choices_.empty() ? nullptr : choices_.data(), scope);
  for (std::size_t i = 1; i < choices_.size() && placement.obstacle != Obstacle::none; ++i) {
    const NodeChoice next = place_among(&choices_[i], scope);
    if (next.obstacle == Obstacle::none || next.obstacle > placement.obstacle) placement = next;
  }
  const bool falls_short =
      placement.obstacle >= Obstacle::too_few_nodes && placement.obstacle <= Obstacle::too_few_cpus;
  if (inventory_.strict && !demand_.required.empty() &&
      (falls_short || placement.nodes > demand_.required.size())) {
    return {Obstacle::beyond_required};
  }
  if (placement.obstacle != Obstacle::none) return placement;
  return limits.max_cpus != 0 && placement.cpus > limits.max_cpus ? NodeChoice{Obstacle::max_cpus}
                                                                  : placement;
}

}  // namespace shunt
