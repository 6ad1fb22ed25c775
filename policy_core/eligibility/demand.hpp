#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "policy_core/eligibility/features.hpp"
#include "shunt/cluster.hpp"
#include "shunt/job.hpp"

namespace shunt {

inline constexpr std::size_t kMostGresKinds = 4;
inline constexpr std::string_view kGpu = "gpu";

constexpr std::uint64_t divide_up(std::uint64_t amount, std::uint64_t size) {
  return amount / size + (amount % size != 0 ? 1 : 0);
}

/// Stops at the largest value, so that an absurd request cannot wrap round to a small one.
constexpr std::uint64_t times(std::uint64_t left, std::uint64_t right) {
  std::uint64_t product = 0;
  return __builtin_mul_overflow(left, right, &product) ? UINT64_MAX : product;
}

/// Whether the resource is a share of a GPU.
constexpr bool is_gpu_share(std::string_view name) { return name == "mps" || name == "shard"; }

struct Inventory;

/// All that a job asks of one generic resource. Zero means not asked for.
struct GresDemand {
  std::string_view name;
  std::string_view type;
  std::uint64_t per_job = 0;
  std::uint64_t per_node = 0;
  std::uint64_t per_socket = 0;
  std::uint64_t per_task = 0;
};

/// A request with its implied numbers worked out, once for all partitions.
/// It points into the job's needs.
class Demand {
 public:
  Demand(const JobRequest& job, const Inventory& inventory, bool any_gpu_type = false);

  /// Whether the job asks for nothing but a number of CPUs anywhere.
  static bool is_plain(const JobNeeds& needs);

  std::span<const GresDemand> gres() const { return {gres_.data(), gres_kinds_}; }
  const GresDemand* gpu() const;
  std::uint64_t cpus() const { return times(tasks, cpus_per_task); }
  /// How much of the resource the job takes on so many nodes.
  std::uint64_t total_of(const GresDemand& demand, std::uint64_t nodes) const;
  /// The memory that the job is sure to ask of some node.
  std::uint64_t least_memory_per_node() const;

  const JobNeeds& needs;
  std::string_view unverifiable;
  std::uint64_t tasks = 1;
  std::uint64_t cpus_per_task = 1;
  std::uint64_t tasks_per_node = 0;
  std::uint64_t min_nodes = 1;
  std::uint64_t max_nodes = UINT32_MAX;
  FeatureRequest features;
  /// The group of each node that the job names, ascending.
  std::vector<std::size_t> required;
  std::vector<std::size_t> excluded;
  bool requires_unknown_node = false;

 private:
  void add_gres(std::string_view name, std::string_view type, GresRequest::Per per,
                std::uint64_t count);
  void read_node_lists(const Inventory& inventory);
  void read_features(const Inventory& inventory);
  void derive_counts(std::uint64_t cpus_asked);

  std::array<GresDemand, kMostGresKinds> gres_;
  std::size_t gres_kinds_ = 0;
};

/// The CPUs that a request amounts to. sbatch states 2 for -N 2-4 --ntasks-per-node=4 -c 2, not 16.
std::uint32_t implied_cpus(const JobRequest& job);

/// The job's needs, or empty ones.
const JobNeeds& needs_of(const JobRequest& job);

}  // namespace shunt
