#include "policy_core/eligibility/placement.hpp"

#include <algorithm>
#include <tuple>
#include <vector>

#include "policy_core/eligibility/node_offer.hpp"

namespace shunt {
namespace {

/// The nodes of one group that the job could use and has not been given yet.
struct Candidate {
  const NodeGroup* group;
  NodeOffer offer;
  std::uint64_t nodes;
};

/// Collects nodes until they can hold a job.
class NodePicker {
 public:
  NodePicker(const LocalDemand& local, std::uint64_t most_nodes)
      : local_(local), most_nodes_(most_nodes), tasks_left_(local.demand.tasks) {
    for (std::size_t kind = 0; kind < local.demand.gres().size(); ++kind) {
      gres_left_[kind] = local.demand.gres()[kind].per_job;
    }
  }

  void take(Candidate& candidate, std::uint64_t nodes) {
    if (nodes == 0) return;
    const auto reduce = [&](std::uint64_t& left, std::uint64_t each) {
      left -= std::min(left, times(each, nodes));
    };
    reduce(tasks_left_, candidate.offer.tasks);
    for (std::size_t kind = 0; kind < local_.demand.gres().size(); ++kind) {
      reduce(gres_left_[kind], candidate.offer.gres[kind]);
    }
    candidate.nodes -= nodes;
    nodes_ += nodes;

    const NodeGroup& group = *candidate.group;
    has_pool_ = has_pool_ || group.nodes == 0;
    cpus_per_task_ = std::max(cpus_per_task_, candidate.offer.cpus_per_task);
    threads_ = std::max<std::uint64_t>(threads_, group.hardware.threads_per_core);
    all_memory_ += times(group.hardware.memory_mb, nodes);
    if (local_.exclusive && group.nodes != 0) {
      all_cpus_ += group.cpus / group.nodes * nodes;
      all_gpus_ += times(gres_on_node(group.hardware, kGpu), nodes);
    }
  }

  /// Takes as many of its nodes as are still wanted and allowed.
  void fill_from(Candidate& candidate) {
    const auto nodes_for = [](std::uint64_t left, std::uint64_t each) {
      return left <= each ? std::min<std::uint64_t>(left, 1)
                          : divide_up(left, std::max<std::uint64_t>(each, 1));
    };
    std::uint64_t wanted =
        std::max(local_.demand.min_nodes - std::min(local_.demand.min_nodes, nodes_),
                 nodes_for(tasks_left_, candidate.offer.tasks));
    for (std::size_t kind = 0; kind < local_.demand.gres().size(); ++kind) {
      wanted = std::max(wanted, nodes_for(gres_left_[kind], candidate.offer.gres[kind]));
    }
    const bool is_pool = candidate.group->nodes == 0;
    const std::uint64_t allowed =
        is_pool || has_pool_ ? wanted : most_nodes_ - std::min(most_nodes_, nodes_);
    take(candidate, std::min({wanted, candidate.nodes, allowed}));
  }

  Obstacle shortage() const {
    // A pool stands for as many nodes as the job likes.
    if (!has_pool_ && (nodes_ < local_.demand.min_nodes || nodes_ > most_nodes_)) {
      return Obstacle::too_few_nodes;
    }
    if (std::ranges::max(gres_left_) > 0) return Obstacle::too_few_gres;
    return tasks_left_ > 0 ? Obstacle::too_few_cpus : Obstacle::none;
  }

  Placement result() const {
    const Demand& demand = local_.demand;
    const std::uint64_t nodes = std::max(nodes_, demand.min_nodes);
    const std::uint64_t gpus =
        std::max(all_gpus_, demand.gpu() == nullptr ? 0 : demand.total_of(*demand.gpu(), nodes));
    std::uint64_t cpus = std::max({times(std::max(demand.tasks, nodes), cpus_per_task_),
                                   times(nodes, local_.min_cpus_per_node),
                                   times(gpus, local_.cpus_per_gpu), all_cpus_});
    if (threads_ > 1) cpus = times(divide_up(divide_up(cpus, nodes), threads_), threads_ * nodes);
    const std::uint64_t memory =
        std::max({times(nodes, local_.memory_per_node_mb), times(cpus, local_.memory_per_cpu_mb),
                  times(gpus, local_.memory_per_gpu_mb)});
    // Without a request or a default, a job gets all of a node's memory.
    return {shortage(), nodes, cpus, memory != 0 ? memory : all_memory_, all_gpus_};
  }

 private:
  const LocalDemand& local_;
  std::uint64_t most_nodes_;
  std::uint64_t tasks_left_;
  std::array<std::uint64_t, kMostGresKinds> gres_left_{};
  std::uint64_t nodes_ = 0;
  bool has_pool_ = false;
  std::uint64_t cpus_per_task_ = 1;
  std::uint64_t threads_ = 1;
  std::uint64_t all_cpus_ = 0;
  std::uint64_t all_memory_ = 0;
  std::uint64_t all_gpus_ = 0;
};

Obstacle take_required(const Demand& demand, const Cluster& cluster,
                       std::vector<Candidate>& candidates, NodePicker& picker) {
  for (const std::size_t position : demand.required) {
    const auto match = std::ranges::find(candidates, &cluster.groups[position], &Candidate::group);
    if (match == candidates.end() || match->nodes == 0) return Obstacle::required_nodes;
    picker.take(*match, 1);
  }
  return Obstacle::none;
}

Obstacle take_counted(const FeatureRequest& features, std::vector<Candidate>& candidates,
                      NodePicker& picker) {
  for (const FeatureRequest::Counted& counted : features.counted) {
    std::uint64_t left = counted.nodes;
    for (Candidate& candidate : candidates) {
      const auto holds = [&](const FeatureRequest::Counted& term) {
        return term.test.matches(candidate.group->hardware.features);
      };
      // Slurm may spend a node that suits two counts on either, so it is relied on for neither.
      if (!holds(counted) || std::ranges::count_if(features.counted, holds) > 1) continue;
      const std::uint64_t nodes = std::min(left, candidate.nodes);
      picker.take(candidate, nodes);
      left = candidate.group->nodes == 0 ? 0 : left - nodes;
    }
    if (left > 0) return Obstacle::features;
  }
  return Obstacle::none;
}

Placement combine(std::vector<Candidate>& candidates, const Demand& demand, const Cluster& cluster,
                  NodePicker picker) {
  const bool counts_gres = !demand.gres().empty() && demand.gres().front().per_job != 0;
  std::ranges::sort(candidates, std::greater{}, [&](const Candidate& candidate) {
    return std::tuple(counts_gres ? candidate.offer.gres[0] : 0, candidate.offer.tasks,
                      candidate.group);
  });
  Obstacle obstacle = take_required(demand, cluster, candidates, picker);
  if (obstacle == Obstacle::none) obstacle = take_counted(demand.features, candidates, picker);
  if (obstacle != Obstacle::none) return {obstacle};
  for (Candidate& candidate : candidates) picker.fill_from(candidate);
  return picker.result();
}

/// Uses only nodes that pass `also`.
Placement place_on(const FeatureTest& also, const LocalDemand& local, const Cluster& cluster,
                   const Partition& partition, const Inventory& inventory) {
  const Demand& demand = local.demand;
  const std::uint32_t max_nodes = partition.limits.max_nodes;
  const NodePicker empty(local, max_nodes == 0
                                    ? demand.max_nodes
                                    : std::min<std::uint64_t>(demand.max_nodes, max_nodes));
  const bool any_nodes_do = demand.required.empty() && demand.features.counted.empty();
  std::vector<Candidate> candidates;
  Obstacle nearest_miss = Obstacle::out_of_service;
  for (const std::size_t position : partition.groups) {
    const NodeGroup& group = cluster.groups[position];
    if (group.cpus == 0) continue;
    const std::uint64_t nodes = std::max(group.nodes, 1U);
    const auto excluded = static_cast<std::uint64_t>(std::ranges::count(demand.excluded, position));
    const NodeOffer offer = excluded >= nodes ? NodeOffer{Obstacle::excluded_nodes}
                            : also.matches(group.hardware.features)
                                ? offer_of(group, local, inventory)
                                : NodeOffer{Obstacle::features};
    nearest_miss = std::max(nearest_miss, offer.obstacle);
    if (offer.obstacle != Obstacle::none) continue;
    const Candidate candidate{&group, offer, nodes - excluded};
    if (any_nodes_do) {
      // Most jobs fit in one group, and are done here without allocating.
      NodePicker picker = empty;
      Candidate alone = candidate;
      picker.fill_from(alone);
      if (picker.shortage() == Obstacle::none || partition.groups.size() == 1) {
        return picker.result();
      }
    }
    candidates.push_back(candidate);
  }
  return candidates.empty() ? Placement{nearest_miss} : combine(candidates, demand, cluster, empty);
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

Placement place(const Demand& demand, const Cluster& cluster, const Partition& partition,
                const Inventory& inventory) {
  const PartitionLimits& limits = partition.limits;
  if (demand.requires_unknown_node) return {Obstacle::required_nodes};
  if (std::max(demand.needs.min_nodes, 1U) < limits.min_nodes) return {Obstacle::min_nodes};
  // Slurm holds the top of a range such as -N 2-8 against MaxNodes, too.
  if (limits.max_nodes != 0 &&
      std::max<std::uint64_t>(demand.min_nodes, demand.needs.max_nodes) > limits.max_nodes) {
    return {Obstacle::max_nodes};
  }
  const LocalDemand local(demand, cluster, partition);
  if (local.exceeds_max_memory) return {Obstacle::max_memory};
  if (inventory.strict && outgrows_its_gpus(local)) return {Obstacle::cpus_per_gpu};

  const std::vector<FeatureTest>& options = demand.features.same_on_all;
  Placement placement =
      place_on(options.empty() ? FeatureTest{} : options[0], local, cluster, partition, inventory);
  for (std::size_t i = 1; i < options.size() && placement.obstacle != Obstacle::none; ++i) {
    const Placement next = place_on(options[i], local, cluster, partition, inventory);
    if (next.obstacle == Obstacle::none || next.obstacle > placement.obstacle) placement = next;
  }
  if (placement.obstacle != Obstacle::none) return placement;
  if (limits.max_cpus != 0 && placement.cpus > limits.max_cpus) return {Obstacle::max_cpus};
  // Slurm's own --test-only refuses such a job.
  if (inventory.strict && !demand.required.empty() && placement.nodes > demand.required.size()) {
    return {Obstacle::beyond_required};
  }
  return placement;
}

}  // namespace shunt
