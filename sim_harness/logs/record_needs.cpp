#include "sim_harness/logs/record_needs.hpp"

#include <algorithm>
#include <utility>

#include "policy_core/eligibility/guests.hpp"
#include "policy_core/support/encoding.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/logs/values.hpp"

namespace shunt::sim {
namespace {

/// Some releases print the bit that marks memory as "per CPU" as part of the amount.
constexpr std::uint64_t kPerCpuBit = std::uint64_t{1} << 31U;

/// Empty for a name that sacct cut short, since half a name would match no partition's list.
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
  // AllocTRES names a type even for a job that asked for any GPU, so its type counts only if the
  // log has no column for the request.
  const bool request_is_logged = !record[Field::requested_tres].empty() ||
                                 !record[Field::gres].empty() || !record[Field::gpus].empty();
  if (const TresTotals& totals = request_is_logged ? requested : allocated;
      !totals.gpu_type.empty()) {
    needs.gres.push_back(
        {{"gpu", std::string(totals.gpu_type), totals.gpus}, GresRequest::Per::job});
    return;
  }
  needs.gpus = first_count({requested.gpus, count_in(record, Field::gpus), allocated.gpus});
}

/// Adds the resources that `needs` does not have yet, a typed one in place of its untyped twin.
void add_gres(std::string_view list, GresRequest::Per per, JobNeeds& needs) {
  if (list.empty()) return;
  for (Gres& gres : parse_gres_list(list).value_or(std::vector<Gres>{})) {
    const bool is_measurement = gres.name == "gpumem" || gres.name == "gpuutil";
    if (gres.count == 0 || is_measurement || (gres.name == "gpu" && needs.gpus > 0)) continue;
    const auto known = std::ranges::find(
        needs.gres, gres.name, [](const GresRequest& request) { return request.gres.name; });
    if (known == needs.gres.end()) {
      needs.gres.push_back({std::move(gres), per});
    } else if (known->gres.type.empty() && known->per == per) {
      known->gres.type = std::move(gres.type);
    }
  }
}

void read_other_gres(const JobRecord& record, JobNeeds& needs) {
  std::string_view tres = record[Field::requested_tres];
  if (tres.empty()) tres = record[Field::allocated_tres];
  while (!tres.empty()) {
    const std::string_view item = take_item(tres);
    const bool is_gpu = item.starts_with("gres/gpu=") || item.starts_with("gres/gpu:");
    if (item.starts_with("gres/") && !is_gpu) add_gres(item, GresRequest::Per::job, needs);
  }
  add_gres(whole_name(record[Field::gres]), GresRequest::Per::node, needs);
}

/// Gives a type to the GPUs that the columns count without one.
void add_gpu_type(std::string_view type, JobNeeds& needs) {
  if (type.empty() || needs.gpus == 0) return;
  needs.gres.push_back(
      {{"gpu", repair_utf8(type), std::exchange(needs.gpus, 0)}, GresRequest::Per::job});
}

/// The columns say how much a job had, and the command line of what kind. GPUs that no column
/// counts are left out, since the jobs that asked in their scripts would seem to need none.
void add_commanded_gres(const JobNeeds& asked, JobNeeds& needs) {
  for (const GresRequest& request : asked.gres) {
    if (request.gres.name != "gpu") {
      add_gres(format_gres(request.gres),
               request.per == GresRequest::Per::node ? request.per : GresRequest::Per::job, needs);
    } else {
      add_gpu_type(request.gres.type, needs);
    }
  }
}

void add_commanded_needs(const JobNeeds& asked, std::uint32_t cpus, JobNeeds& needs) {
  if (needs.features.empty()) needs.features = asked.features;
  needs.preferred_features = asked.preferred_features;
  needs.required_nodes = asked.required_nodes;
  needs.excluded_nodes = asked.excluded_nodes;
  needs.interactive = asked.interactive;
  needs.exclusive = asked.exclusive;
  needs.requeues = asked.requeues;
  needs.tmp_disk_mb = asked.tmp_disk_mb;
  needs.unverifiable = asked.unverifiable;
  if (asked.max_nodes >= needs.min_nodes) needs.max_nodes = asked.max_nodes;
  // Slurm may have rounded the CPUs up to whole cores.
  if (asked.cpus_per_task > 1 && cpus % asked.cpus_per_task == 0 &&
      cpus / asked.cpus_per_task >= needs.min_nodes) {
    needs.cpus_per_task = asked.cpus_per_task;
  }
  const std::uint64_t on_a_node =
      std::max<std::uint64_t>(asked.min_cpus_per_node, std::uint64_t{asked.tasks_per_node} *
                                                           std::max(asked.cpus_per_task, 1U));
  if (on_a_node > 1 && on_a_node <= cpus / std::max(needs.min_nodes, 1U)) {
    needs.min_cpus_per_node = static_cast<std::uint32_t>(on_a_node);
  }
  needs.sockets_per_node = asked.sockets_per_node;
  needs.cores_per_socket = asked.cores_per_socket;
  if (asked.all_memory && needs.memory_per_node_mb == 0) needs.all_memory = true;
  add_commanded_gres(asked, needs);
}

/// Finds what the user named and opted for. Shunt's note counts before the command line, because
/// the plugin saw the whole request.
void read_naming(const JobRecord& record, const std::optional<JobNote>& note,
                 const SubmitLine& command, JobProfile& profile) {
  const std::string_view left_because = note && note->partitions.empty() ? note->reason : "";
  if (command.partitions) profile.named = repair_utf8(*command.partitions);
  if (note && note->named) {
    profile.named = repair_utf8(note->home);
  } else if (left_because == "explicit_partition") {
    if (profile.named.value_or("").empty()) profile.named = profile.partition;
  } else if (note && !note->partitions.empty()) {
    profile.named = "";
  }
  profile.opted_out = command.opted_out || left_because == "opted_out" ||
                      record[Field::comment].find("shunt:off") != std::string_view::npos;
  if (command.from_scrontab || left_because == "scrontab") profile.kind = JobKind::recurring;
  if (left_because == "federated") profile.kind = JobKind::federated;
  profile.opted_in =
      command.opted_in || record[Field::comment].find(kOptIn) != std::string_view::npos;
  const std::string_view reservation =
      is_absent(record[Field::reservation]) ? command.reservation : record[Field::reservation];
  if (reservation.empty()) return;
  profile.kind = JobKind::reserved;
  profile.reservation = repair_utf8(reservation);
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

JobProfile profile_of(const JobRecord& record, const std::optional<JobNote>& note,
                      const SubmitLine& command, std::uint32_t cpus) {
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
  read_memory(record[Field::memory],
              requested.memory_mb > 0 ? requested.memory_mb : allocated.memory_mb, cpus, used_nodes,
              profile.needs);
  read_gpus(record, requested, allocated, profile.needs);
  read_other_gres(record, profile.needs);
  if (note && !note->gpu_type.empty()) {
    // Shunt took the GPU type out of the request, so the log lacks it or shows the stand-in's type.
    for (GresRequest& request : profile.needs.gres) {
      if (request.gres.name == "gpu") request.gres.type = repair_utf8(note->gpu_type);
    }
    add_gpu_type(note->gpu_type, profile.needs);
  }
  if (command.needs != nullptr) add_commanded_needs(*command.needs, cpus, profile.needs);
  read_naming(record, note, command, profile);
  if (note && !note->shadow && !note->qos.empty()) {
    profile.needs.given_qos = std::exchange(profile.needs.qos, "");
  }
  return profile;
}

}  // namespace shunt::sim
