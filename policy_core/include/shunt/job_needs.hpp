#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "shunt/seconds.hpp"

namespace shunt {

/// An amount of a generic resource, such as gpu:a100:2.
struct Gres {
  std::string name;
  std::string type;  ///< In a request, empty means any.
  std::uint64_t count = 1;

  auto operator<=>(const Gres&) const = default;  // NOLINT(modernize-use-nullptr)
};

struct GresRequest {
  enum class Per : std::uint8_t { job, node, socket, task };

  Gres gres;
  Per per = Per::node;

  bool operator==(const GresRequest&) const = default;
};

/// What has become of the type in a job's request for GPUs. JobNeeds::gres always shows it.
enum class GpuType : std::uint8_t {
  as_submitted,  ///< Decision::drops_gpu_type may still take it out.
  kept,
  dropped,
};

/// What the controller knows of a job's owner. For Shunt's own plugin; not installed.
struct Submitter;

/// What decides where a job may run, beyond its CPUs and time. Zero or empty means not asked for.
struct JobNeeds {
  std::string account;
  std::string qos;
  std::uint32_t min_nodes = 0;
  std::uint64_t memory_per_node_mb = 0;
  std::uint64_t memory_per_cpu_mb = 0;
  std::uint32_t gpus = 0;  ///< Of any type, for the whole job: a short form of one `gres` entry.
  std::string features;    ///< In the syntax of sbatch's --constraint.
  bool interactive = false;

  bool exclusive = false;   ///< Whole nodes.
  bool all_memory = false;  ///< --mem=0
  std::uint32_t max_nodes = 0;
  std::uint32_t tasks = 0;
  std::uint32_t cpus_per_task = 0;
  std::uint32_t tasks_per_node = 0;
  std::uint32_t tasks_per_socket = 0;
  std::uint32_t tasks_per_core = 0;
  std::uint32_t min_cpus_per_node = 0;
  std::uint32_t sockets_per_node = 0;
  std::uint32_t cores_per_socket = 0;
  std::uint32_t threads_per_core = 0;
  std::uint64_t tmp_disk_mb = 0;

  std::vector<GresRequest> gres;
  std::uint32_t cpus_per_gpu = 0;
  std::uint32_t tasks_per_gpu = 0;
  std::uint64_t memory_per_gpu_mb = 0;

  std::string required_nodes;  ///< A host list, such as n[1-4].
  std::string excluded_nodes;

  std::optional<Seconds> min_time;          ///< --time-min, at speed 1.
  std::optional<Seconds> time_to_deadline;  ///< From submission.

  /// Names a part of the request that cannot be checked, so that no partition is eligible.
  /// A string literal.
  std::string_view unverifiable;
  const Submitter* submitter = nullptr;

  std::string preferred_features;  ///< --prefer, where Slurm tests it like a constraint.
  std::string given_qos;           ///< What an earlier decision gave it; `qos` is then empty.
  std::optional<Seconds> earliest_start;  ///< Without it, coming reservations are ignored.
  bool requeues = true;  ///< False with --no-requeue. An interactive job is never requeued.
  GpuType gpu_type = GpuType::as_submitted;

  bool operator==(const JobNeeds&) const = default;
};

}  // namespace shunt
