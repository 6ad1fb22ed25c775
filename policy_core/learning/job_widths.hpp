#pragma once

#include <array>
#include <optional>
#include <vector>

#include "shunt/cluster.hpp"
#include "shunt/job.hpp"

namespace shunt {

/// What a job is counted in. GPU jobs and other jobs are learned and planned for apart.
enum class Resource : std::uint8_t { cpus, gpus };

inline constexpr std::array kResources{Resource::cpus, Resource::gpus};

template <typename T>
struct ByResource {
  T for_cpus;
  T for_gpus;

  T& operator[](Resource resource) { return resource == Resource::gpus ? for_gpus : for_cpus; }
  const T& operator[](Resource resource) const {
    return resource == Resource::gpus ? for_gpus : for_cpus;
  }
};

/// How much a job takes of its scarcest resource.
struct JobWidth {
  Resource resource = Resource::cpus;
  std::uint32_t amount = 1;

  bool operator==(const JobWidth&) const = default;
};

/// Measures a GPU job in GPUs, and any other job in CPUs. A job that takes a larger part of its
/// nodes' memory than of those counts as taking that part of them: with half of the memory of a
/// node of 64 CPUs, a one-CPU job has a width of 32.
class JobWidths {
 public:
  /// For a cluster whose nodes are not known, where only CPUs count.
  JobWidths() = default;
  explicit JobWidths(const Cluster& cluster);

  /// Whether any of Cluster::partitions is known to have GPUs. If not, GPU jobs count in CPUs.
  bool knows_gpus() const { return knows_gpus_; }
  JobWidth of(const JobRequest& job) const;

 private:
  /// Some nodes, by what they have of one resource and of memory.
  class Shapes {
   public:
    void add(std::uint64_t memory_mb, std::uint32_t amount);
    void settle();
    /// The least part of the resource that goes with so much memory, on a node that has it.
    std::optional<double> going_with(double memory_mb) const;
    /// Of the smallest node; 0 if there is none.
    std::uint32_t least_amount() const { return least_amount_; }

   private:
    /// Memory, ascending, and the least amount for each megabyte among nodes with at least that.
    std::vector<std::pair<double, double>> steps_;
    std::uint32_t least_amount_ = 0;
  };

  std::vector<ByResource<Shapes>> partitions_;
  ByResource<Shapes> default_;
  ByResource<Shapes> anywhere_;
  bool knows_gpus_ = false;
};

}  // namespace shunt
