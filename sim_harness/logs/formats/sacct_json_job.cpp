#include "sim_harness/logs/formats/sacct_json_job.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "sim_harness/logs/values.hpp"

namespace shunt::sim {
namespace {

constexpr std::array<std::pair<std::string_view, Field>, 24> kJsonPaths{{
    {"job_id", Field::raw_job_id},
    {"user", Field::user},
    {"association/user", Field::user},
    {"account", Field::account},
    {"partition", Field::partition},
    {"qos", Field::qos},
    {"cluster", Field::cluster},
    {"reservation/name", Field::reservation},
    {"state/current", Field::state},
    {"time/submission", Field::submit},
    {"time/eligible", Field::eligible},
    {"time/start", Field::start},
    {"time/end", Field::end},
    {"time/elapsed", Field::elapsed_seconds},
    {"time/limit", Field::limit_minutes},
    {"required/CPUs", Field::requested_cpus},
    {"allocation_nodes", Field::allocated_nodes},
    {"nodes", Field::node_list},
    {"constraints", Field::constraints},
    {"time/suspended", Field::suspended},
    {"name", Field::name},
    {"comment/job", Field::comment},
    {"comment/administrator", Field::admin_comment},
    {"submit_line", Field::submit_line},
}};

bool is_tres_path(std::string_view path) {
  return path == "tres/requested" || path == "tres/allocated";
}

/// Slurm leaves 0, or its stand-ins for "not set" and "infinite", where it has no number.
bool is_placeholder(std::string_view number) {
  return number.empty() || number == "0" || number == "4294967294" || number == "4294967295";
}

}  // namespace

std::string* SacctJsonJob::slot_for(std::string_view path) {
  for (const auto& [known, which] : kJsonPaths) {
    if (path != known) continue;
    present_.set(static_cast<std::size_t>(which));
    return &field(which);
  }
  if (path == "array/job_id") return &array_job_;
  if (path == "array/task_id") return &array_task_;
  if (path == "array/task") return &array_range_;
  if (path == "het/job_id") return &het_job_;
  if (path == "het/job_offset") return &het_offset_;
  if (path == "required/memory_per_cpu") return &memory_per_cpu_;
  if (path == "required/memory_per_node") return &memory_per_node_;
  return nullptr;
}

void SacctJsonJob::take_value(std::string_view path, std::string_view value) {
  value = trim_cell(value);
  if (std::string* slot = slot_for(path)) {
    // A state is a list from 23.02, and its flags follow the base state.
    if (slot->empty()) *slot = value;
    has_values_ = true;
    return;
  }
  const std::size_t slash = path.rfind('/');
  if (slash == std::string_view::npos) return;
  const std::string_view key = path.substr(slash + 1);
  if (is_tres_path(path.substr(0, slash))) {
    if (key == "type") tres_.type = value;
    if (key == "name") tres_.name = value;
    if (key == "count") tres_.count = value;
  } else if (key == "number") {
    wrapped_.number = value;
  } else if ((key == "set" && value == "false") || (key == "infinite" && value == "true")) {
    wrapped_.unset = true;
  }
}

void SacctJsonJob::end_object(std::string_view path) {
  if (is_tres_path(path)) {
    const auto [type, name, count] = std::exchange(tres_, {});
    const auto amount = parse_spelled_number(count);
    if (!amount || *amount <= 0) return;
    std::string& list =
        field(path == "tres/requested" ? Field::requested_tres : Field::allocated_tres);
    list += fmt::format("{}{}{}{}={:.0f}", list.empty() ? "" : ",", type, name.empty() ? "" : "/",
                        name, *amount);
  } else if (const auto [number, unset] = std::exchange(wrapped_, {}); !unset && !number.empty()) {
    if (std::string* slot = slot_for(path)) *slot = number;
  }
}

JobRecord SacctJsonJob::record() {
  std::string& id = field(Field::job_id);
  id = field(Field::raw_job_id);
  if (!is_placeholder(array_job_) && !array_range_.empty()) {
    id = fmt::format("{}_[{}]", array_job_, array_range_);
  } else if (!is_placeholder(array_job_) && !array_task_.empty()) {
    id = fmt::format("{}_{}", array_job_, array_task_);
  } else if (!is_placeholder(het_job_) && !het_offset_.empty()) {
    id = fmt::format("{}+{}", het_job_, het_offset_);
  }
  if (!is_placeholder(memory_per_cpu_)) field(Field::memory) = memory_per_cpu_ + "Mc";
  if (!is_placeholder(memory_per_node_)) field(Field::memory) = memory_per_node_ + "Mn";
  if (parse_spelled_number(field(Field::reservation)) == 0) field(Field::reservation).clear();
  for (const Field time : {Field::submit, Field::eligible, Field::start, Field::end}) {
    if (is_placeholder(field(time))) field(time) = "None";
  }
  for (std::size_t i = 0; i < kFieldCount; ++i) present_[i] = present_[i] || !fields_[i].empty();
  summary_ = fmt::format("job {} {}", id, field(Field::state));
  JobRecord record{.text = summary_};
  std::ranges::copy(fields_, record.values.begin());
  return record;
}

}  // namespace shunt::sim
