#include "sim_harness/logs/job_id.hpp"

#include <fmt/core.h>

#include "policy_core/eligibility/resource_text.hpp"
#include "sim_harness/logs/trace.hpp"

namespace shunt::sim {
namespace {

// From the top: the packed flag, 32 bits of job number, the component flag, and the position.
constexpr std::int64_t kPacked = std::int64_t{1} << 62;
constexpr std::int64_t kComponent = std::int64_t{1} << 28;
constexpr std::int64_t kJobUnit = 2 * kComponent;

std::optional<std::int64_t> number_below(std::string_view text, std::int64_t bound) {
  const auto number = parse_whole_number(text);
  if (!number || *number >= static_cast<std::uint64_t>(bound)) return std::nullopt;
  return static_cast<std::int64_t>(*number);
}

}  // namespace

std::optional<std::int64_t> pack_job_id(std::string_view text) {
  const std::size_t mark = text.find_first_of("_+");
  if (mark == std::string_view::npos) return number_below(text, kPacked);
  const auto job = number_below(text.substr(0, mark), std::int64_t{1} << 32);
  const auto position = number_below(text.substr(mark + 1), kComponent);
  if (!job || !position) return std::nullopt;
  return kPacked + *job * kJobUnit + (text[mark] == '+' ? kComponent : 0) + *position;
}

std::optional<std::int64_t> array_of(std::int64_t id) {
  if (id < kPacked || is_component(id)) return std::nullopt;
  return (id - kPacked) / kJobUnit;
}

std::uint32_t tasks_in(std::string_view id) {
  const std::size_t open = id.find('[');
  if (open == std::string_view::npos || !id.ends_with(']')) return 1;
  return count_array_tasks(id.substr(open + 1, id.size() - open - 2)).value_or(1);
}

bool is_component(std::int64_t id) { return id >= kPacked && (id & kComponent) != 0; }

std::pair<std::int64_t, std::int64_t> job_id_order(std::int64_t id) {
  if (id < 0) return {kPacked, -id};
  if (id < kPacked) return {id, -1};
  return {(id - kPacked) / kJobUnit, id % kJobUnit};
}

std::string Trace::job_label(const TraceJob& job) const {
  if (job.id < 0) return labels[static_cast<std::size_t>(-(job.id + 1))];
  if (job.id < kPacked) return std::to_string(job.id);
  const auto [number, part] = job_id_order(job.id);
  return fmt::format("{}{}{}", number, part >= kComponent ? '+' : '_', part % kComponent);
}

}  // namespace shunt::sim
