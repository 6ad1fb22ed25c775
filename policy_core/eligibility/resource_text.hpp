#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "shunt/job_needs.hpp"

// Slurm's ways of writing amounts of resources. Each parser gives nothing for malformed text.
namespace shunt {

/// Digits only.
std::optional<std::uint64_t> parse_whole_number(std::string_view text);

/// 4096, 4G, 1.5T, 512MB or 16GiB, rounded up to megabytes. Units go by 1024; the default is M.
std::optional<std::uint64_t> parse_memory_mb(std::string_view text);
/// Exact, in the largest unit that divides it.
std::string format_memory(std::uint64_t megabytes);

/// A comma-separated list as a node or a request has it: gpu, gpu:2, gpu:a100:2(S:0-1),
/// gres:gpu:2, gres/gpu:a100=2, bandwidth:no_consume:4G. "(null)", "N/A" and "none" are empty.
std::optional<std::vector<Gres>> parse_gres_list(std::string_view text);
/// name:count or name:type:count.
std::string format_gres(const Gres& gres);

/// The parts of an accounting string such as "cpu=8,mem=32G,node=2,gres/gpu=4" that Shunt uses.
struct TresTotals {
  std::uint64_t cpus = 0;
  std::uint64_t nodes = 0;
  std::uint64_t memory_mb = 0;
  std::uint64_t gpus = 0;     ///< Counted once, although Slurm lists them with and without a type.
  std::string_view gpu_type;  ///< If exactly one is named. Points into the text.
};

/// Other resources are passed over. Does not allocate for well-formed text.
std::optional<TresTotals> parse_tres(std::string_view text);

/// The tasks of an array such as 1-100:2,200%5. Indices named twice count twice.
std::optional<std::uint32_t> count_array_tasks(std::string_view indices);
bool lists_array_task(std::string_view indices, std::uint32_t task);

/// Removes and returns the text up to the next separator that is not in parentheses.
std::string_view take_item(std::string_view& text, std::string_view separators = ",");

}  // namespace shunt
