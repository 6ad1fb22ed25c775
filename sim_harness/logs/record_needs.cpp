#include "sim_harness/logs/record_needs.hpp"

#include <algorithm>

#include "policy_core/support/encoding.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/logs/values.hpp"

namespace shunt::sim {
namespace {

/// Some releases print the bit that marks memory as "per CPU" as part of the amount.
constexpr std::uint64_t kPerCpuBit = std::uint64_t{1} << 31U;

/// Nothing for a name that is cut short: half of it would match no partition's list.
std::string whole_name(std::string_view text) {
  return repair_utf8(is_absent(text) || is_cut_short(text) ? "" : text);
}

std::uint32_t first_count(std::initializer_list<std::uint64_t> counts) {
  const auto* count = std::ranges::find_if(counts, [](std::uint64_t value) { return value > 0; });
  if (count == counts.end() || static_cast<double>(*count) > kMostCpusOfAJob) return 0;
  return static_cast<std::uint32_t>(*count);
}

std::uint32_t count_in(const JobRecord& record, Field field) {
  return parse_count(record[field]).value_or(0);
}

/// Up to Slurm 20.11 ReqMem ends in c or n, for each CPU or node. Later it is the job's total.
void read_memory(std::string_view text, std::uint64_t tres_total, std::uint32_t cpus,
                 std::uint32_t nodes, JobNeeds& needs) {
  const bool per_cpu = text.ends_with('c');
  const bool per_node = text.ends_with('n');
  if (per_cpu || per_node) text.remove_suffix(1);
  const std::uint64_t amount = parse_memory_mb(text).value_or(0);
  if (per_cpu || (per_node && amount >= kPerCpuBit)) {
    needs.memory_per_cpu_mb = amount % kPerCpuBit;
  } else if (per_node) {
    needs.memory_per_node_mb = amount;
  } else if (const std::uint64_t total = amount > 0 ? amount : tres_total; nodes > 0) {
    needs.memory_per_node_mb = total / nodes;
  } else {
    needs.memory_per_cpu_mb = total / cpus;
  }
}

void read_gpus(const JobRecord& record, const TresTotals& requested, const TresTotals& allocated,
               JobNeeds& needs) {
  if (!requested.gpu_type.empty()) {
    needs.gres.push_back(
        {{"gpu", std::string(requested.gpu_type), requested.gpus}, GresRequest::Per::job});
    return;
  }
  needs.gpus = first_count({requested.gpus, count_in(record, Field::gpus), allocated.gpus});
  if (needs.gpus > 0) return;
  for (Gres& gres :
       parse_gres_list(whole_name(record[Field::gres])).value_or(std::vector<Gres>{})) {
    if (gres.name == "gpu" && gres.count > 0) needs.gres.push_back({std::move(gres)});
  }
}

}  // namespace

TresTotals tres_of(const JobRecord& record, Field field) {
  std::string_view text = record[field];
  if (is_cut_short(text)) {
    const std::size_t last_whole = text.rfind(',');
    text = text.substr(0, last_whole == std::string_view::npos ? 0 : last_whole);
  }
  return parse_tres(text).value_or(TresTotals{});
}

JobProfile profile_of(const JobRecord& record, std::uint32_t cpus) {
  const TresTotals requested = tres_of(record, Field::requested_tres);
  const TresTotals allocated = tres_of(record, Field::allocated_tres);
  const std::uint32_t asked_nodes =
      first_count({count_in(record, Field::requested_nodes), requested.nodes});
  const std::uint32_t used_nodes =
      first_count({count_in(record, Field::allocated_nodes), allocated.nodes, asked_nodes});
  const std::string_view partition = record[Field::partition];
  JobProfile profile{repair_utf8(is_absent(partition) ? "" : partition),
                     {.account = lower_case(whole_name(record[Field::account])),
                      .qos = lower_case(whole_name(record[Field::qos])),
                      .min_nodes = std::min(cpus, first_count({asked_nodes, used_nodes})),
                      .features = whole_name(record[Field::constraints])}};
  read_memory(record[Field::memory], requested.memory_mb, cpus, used_nodes, profile.needs);
  read_gpus(record, requested, allocated, profile.needs);
  if (!is_absent(record[Field::reservation])) profile.needs.unverifiable = "a reservation";
  return profile;
}

}  // namespace shunt::sim
