#include "policy_core/eligibility/node_offer.hpp"

#include <algorithm>

namespace shunt {
namespace {

constexpr std::uint64_t kPlenty = UINT32_MAX;

std::uint64_t or_else(std::uint64_t value, std::uint64_t fallback) {
  return value != 0 ? value : fallback;
}

std::uint64_t round_down(std::uint64_t amount, std::uint64_t step) {
  return step == 1 ? amount : amount - amount % step;
}

/// How many pieces of `size` fit; plenty if they have no size.
std::uint64_t pieces(std::uint64_t amount, std::uint64_t size) {
  return size == 0 ? kPlenty : amount / size;
}

Obstacle judge_fixed_hardware(const NodeHardware& hardware, const Demand& demand, bool strict) {
  const auto lacks = [&](std::uint64_t present, std::uint64_t asked) {
    return asked > present && (strict || present != 0);
  };
  const JobNeeds& needs = demand.needs;
  if (lacks(std::max<std::uint64_t>(hardware.sockets, strict ? 1 : 0), needs.sockets_per_node) ||
      lacks(std::max<std::uint64_t>(hardware.threads_per_core, strict ? 1 : 0),
            needs.threads_per_core)) {
    return Obstacle::layout;
  }
  if (lacks(hardware.tmp_disk_mb, needs.tmp_disk_mb)) return Obstacle::tmp_disk;
  const std::uint64_t memory =
      std::max({needs.memory_per_node_mb, needs.memory_per_cpu_mb, needs.memory_per_gpu_mb});
  return hardware.memory_mb == 0 && lacks(0, memory) ? Obstacle::node_memory : Obstacle::none;
}

/// Fills in the offer's GRES, and lowers its tasks to what they allow.
Obstacle offer_gres(const NodeHardware& hardware, const LocalDemand& local, std::uint64_t cpus,
                    std::uint64_t memory, std::uint64_t free_gpus, NodeOffer& offer) {
  const JobNeeds& needs = local.demand.needs;
  std::size_t kind = 0;
  for (const GresDemand& asked : local.demand.gres()) {
    std::uint64_t usable = gres_on_node(hardware, asked.name, asked.type);
    if (asked.name == kGpu) usable = std::min(usable, free_gpus);
    // A job's shares must all come from one GPU.
    if (is_gpu_share(asked.name)) usable /= or_else(gres_on_node(hardware, kGpu), 1);
    const std::uint64_t least = std::max<std::uint64_t>(
        {asked.per_node, asked.per_task, times(asked.per_socket, or_else(hardware.sockets, 1)), 1});
    if (usable < least) return Obstacle::gres;
    if (asked.name == kGpu) {
      const std::uint64_t held = local.exclusive ? gres_on_node(hardware, kGpu) : least;
      if (pieces(cpus, local.cpus_per_gpu) < least) return Obstacle::node_cpus;
      if (pieces(memory, local.memory_per_gpu_mb) < held) return Obstacle::node_memory;
      usable = std::min({usable, pieces(cpus, local.cpus_per_gpu),
                         pieces(memory, local.memory_per_gpu_mb),
                         pieces(offer.tasks, needs.tasks_per_gpu)});
      if (usable < least) return Obstacle::node_cpus;
      if (needs.tasks_per_gpu != 0)
        offer.tasks = or_else(asked.per_node, usable) * needs.tasks_per_gpu;
    }
    offer.tasks = std::min(offer.tasks, pieces(usable, asked.per_task));
    offer.gres[kind++] = or_else(asked.per_node, usable);
  }
  return offer.tasks < local.demand.tasks_per_node ? Obstacle::gres : Obstacle::none;
}

NodeOffer offer_of_pool(const NodeGroup& group, const Stock& stock, const LocalDemand& local,
                        const Inventory& inventory) {
  const Demand& demand = local.demand;
  const NodeHardware& hardware = group.hardware;
  if (hardware.memory_mb != 0 && demand.least_memory_per_node() > hardware.memory_mb) {
    return {Obstacle::node_memory};
  }
  NodeOffer offer{.tasks = stock.cpus / local.cpus_per_task, .cpus_per_task = local.cpus_per_task};
  offer.gres.fill(kPlenty);
  for (const GresDemand& asked : demand.gres()) {
    // Without the number of nodes, only what one node has is certain.
    const std::uint64_t least = inventory.strict ? demand.total_of(asked, 1) : asked.per_node;
    if (inventory.judges_gres &&
        gres_on_node(hardware, asked.name, asked.type) < or_else(least, 1)) {
      return {Obstacle::gres};
    }
  }
  const bool one_cpu_suffices =
      local.cpus_per_task == 1 && local.min_cpus_per_node <= 1 && local.cpus_per_gpu <= 1 &&
      demand.needs.cores_per_socket <= 1 && demand.min_nodes == 1 && demand.tasks_per_node <= 1 &&
      (demand.tasks == 1 || (demand.max_nodes >= demand.tasks && demand.gres().empty() &&
                             local.limits.max_nodes == 0 && local.memory_per_cpu_mb == 0));
  if (inventory.strict && !one_cpu_suffices) return {Obstacle::nodes_unknown};
  return offer;
}

/// The CPUs that a task keeps from others, when it may not use every thread of its cores.
std::uint64_t footprint(const LocalDemand& local, std::uint64_t threads) {
  const JobNeeds& needs = local.demand.needs;
  if (threads == 1) return local.cpus_per_task;
  const std::uint64_t used = std::min(threads, or_else(needs.threads_per_core, threads));
  const bool shares_cores = used == threads && or_else(needs.tasks_per_core, threads) >= threads;
  return shares_cores ? local.cpus_per_task : times(divide_up(local.cpus_per_task, used), threads);
}

}  // namespace

std::uint64_t gres_on_node(const NodeHardware& hardware, std::string_view name,
                           std::string_view type) {
  std::uint64_t count = 0;
  for (const Gres& gres : hardware.gres) {
    if (gres.name == name && (type.empty() || gres.type == type)) count += gres.count;
  }
  return count;
}

LocalDemand::LocalDemand(const Demand& asked, const PartitionLimits& its_limits,
                         const PartitionFacts& facts)
    : demand(asked),
      limits(its_limits),
      exclusive(asked.needs.exclusive || limits.exclusive),
      cpus_per_task(asked.cpus_per_task),
      min_cpus_per_node(asked.needs.min_cpus_per_node),
      cpus_per_gpu(asked.gpu() == nullptr
                       ? 0
                       : or_else(asked.needs.cpus_per_gpu, limits.default_cpus_per_gpu)),
      memory_per_node_mb(asked.needs.memory_per_node_mb),
      memory_per_cpu_mb(asked.needs.memory_per_cpu_mb),
      memory_per_gpu_mb(asked.needs.memory_per_gpu_mb) {
  if ((memory_per_node_mb | memory_per_cpu_mb | memory_per_gpu_mb) == 0 &&
      !asked.needs.all_memory) {
    memory_per_node_mb = limits.default_memory_per_node_mb;
    memory_per_cpu_mb = limits.default_memory_per_cpu_mb;
    memory_per_gpu_mb = limits.default_memory_per_gpu_mb;
  }
  if ((limits.max_memory_per_node_mb | limits.max_memory_per_cpu_mb) == 0) return;

  // Slurm takes the partition's first node for a whole node, and that may be any of them.
  std::uint64_t per_node = memory_per_node_mb;
  if (asked.needs.all_memory) per_node = std::max(per_node, facts.most_node_memory_mb);
  if (exclusive && limits.max_memory_per_node_mb != 0) {
    per_node = std::max(per_node, times(memory_per_cpu_mb, facts.most_node_cpus));
  }
  exceeds_max_memory = limits.max_memory_per_node_mb != 0 &&
                       std::max(per_node, memory_per_cpu_mb) > limits.max_memory_per_node_mb;
  if (const std::uint64_t most = limits.max_memory_per_cpu_mb; most != 0) {
    min_cpus_per_node = std::max(min_cpus_per_node, divide_up(per_node, most));
    memory_factor = or_else(divide_up(memory_per_cpu_mb, most), 1);
    cpus_per_task = std::max(
        times(cpus_per_task, memory_factor),
        asked.tasks_per_node == 0 ? 0 : divide_up(divide_up(per_node, most), asked.tasks_per_node));
    memory_per_cpu_mb = divide_up(memory_per_cpu_mb, memory_factor);
  }
}

NodeOffer offer_of(const NodeGroup& group, const Stock& stock, const LocalDemand& local,
                   const Inventory& inventory) {
  const Demand& demand = local.demand;
  const JobNeeds& needs = demand.needs;
  const NodeHardware& hardware = group.hardware;
  if (const Obstacle obstacle = judge_fixed_hardware(hardware, demand, inventory.strict);
      obstacle != Obstacle::none) {
    return {obstacle};
  }
  if (stock.nodes == 0) return offer_of_pool(group, stock, local, inventory);

  const std::uint64_t all_cpus = node_size(group);
  const std::uint64_t threads = or_else(hardware.threads_per_core, 1);
  const std::uint64_t sockets = or_else(hardware.sockets, 1);
  if (times(needs.cores_per_socket, threads * sockets) > all_cpus) return {Obstacle::layout};

  NodeOffer offer{.cpus_per_task = footprint(local, threads)};
  // A job that may use only some threads of each core needs that many more CPUs.
  const std::uint64_t dilution = divide_up(offer.cpus_per_task, local.cpus_per_task);
  const std::uint64_t least_cpus =
      std::max({times(offer.cpus_per_task, or_else(demand.tasks_per_node, 1)),
                // Slurm wants room for a socket's tasks even if the job has fewer.
                times(offer.cpus_per_task, needs.tasks_per_socket),
                times(local.min_cpus_per_node, dilution), local.exclusive ? all_cpus : 0,
                times(needs.sockets_per_node, or_else(needs.cores_per_socket, 1) * threads)});
  std::uint64_t cpus = stock.cpus;
  if (local.limits.max_cpus_per_node != 0) {
    cpus = std::min(cpus, round_down(local.limits.max_cpus_per_node, threads));
  }
  if (cpus < least_cpus) return {Obstacle::node_cpus};

  const bool states_memory =
      (local.memory_per_node_mb | local.memory_per_cpu_mb | local.memory_per_gpu_mb) != 0;
  // Without a request or a default, Slurm gives a job all of a node's memory.
  if (!states_memory && (needs.all_memory || inventory.strict) &&
      stock.memory_mb < hardware.memory_mb) {
    return {Obstacle::node_memory};
  }
  const std::uint64_t memory =
      std::min(hardware.memory_mb == 0 ? UINT64_MAX : std::min(hardware.memory_mb, stock.memory_mb),
               or_else(local.limits.max_memory_per_node_mb, UINT64_MAX));
  if (local.memory_per_cpu_mb != 0) {
    const std::uint64_t affordable = memory / local.memory_per_cpu_mb;
    // Slurm 24.11 counts down from whole tasks in whole cores, which can overshoot.
    const bool uneven = local.cpus_per_task > 1 && local.cpus_per_task % threads != 0;
    const std::uint64_t overshoot = uneven && affordable < cpus ? threads - 1 : 0;
    cpus = std::min(
        {cpus, round_down(affordable, threads), affordable - std::min(affordable, overshoot)});
  }
  if (local.memory_factor > 1) {
    // In places Slurm tests the request as it was before CPUs were added for MaxMemPerCPU.
    const std::uint64_t as_asked =
        round_down(memory / times(local.memory_per_cpu_mb, local.memory_factor), threads);
    cpus = std::min(cpus, local.exclusive ? as_asked : times(as_asked, local.memory_factor));
  }
  if (cpus < least_cpus || memory < local.memory_per_node_mb) return {Obstacle::node_memory};

  offer.tasks = cpus / offer.cpus_per_task;
  if (needs.tasks_per_core != 0) {
    offer.tasks = std::min(offer.tasks, cpus / threads * needs.tasks_per_core);
  }
  if (needs.tasks_per_socket != 0) {
    const std::uint64_t on_socket = all_cpus / sockets / offer.cpus_per_task;
    offer.tasks =
        std::min(offer.tasks, sockets * std::min<std::uint64_t>(needs.tasks_per_socket, on_socket));
  }
  if (offer.tasks < or_else(demand.tasks_per_node, 1)) return {Obstacle::layout};

  if (inventory.judges_gres) {
    offer.obstacle = offer_gres(hardware, local, cpus / dilution, memory, stock.gpus, offer);
  } else {
    offer.gres.fill(kPlenty);
  }
  offer.tasks = or_else(demand.tasks_per_node, offer.tasks);
  return offer;
}

}  // namespace shunt
