#pragma once

#include <algorithm>

#include "policy_core/eligibility/node_offer.hpp"

namespace shunt {

/// One way in which a partition could hold a job, with the most that it would be charged.
struct NodeChoice {
  Obstacle obstacle = Obstacle::none;
  std::uint64_t nodes = 0;
  std::uint64_t cpus = 0;
  std::uint64_t memory_mb = 0;
  std::uint64_t whole_node_gpus = 0;  ///< Held by an exclusive job, asked for or not.
};

/// The nodes of one stock that the job could use and has not been given yet.
struct Candidate {
  std::size_t position;  ///< The index of the node group.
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
    has_pool_ = has_pool_ || node_size(group) == 0;
    cpus_per_task_ = std::max(cpus_per_task_, candidate.offer.cpus_per_task);
    threads_ = std::max<std::uint64_t>(threads_, group.hardware.threads_per_core);
    all_memory_ += times(group.hardware.memory_mb, nodes);
    if (local_.exclusive && node_size(group) != 0) {
      all_cpus_ += node_size(group) * nodes;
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
    const bool is_pool = node_size(*candidate.group) == 0;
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

  NodeChoice result() const {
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

}  // namespace shunt
