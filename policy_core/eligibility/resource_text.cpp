#include "policy_core/eligibility/resource_text.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

/// Far beyond any machine, and small enough that sums of such amounts cannot overflow.
constexpr double kLargestAmount = 1e15;

/// A number with an optional binary unit, in units of 1024 to the power `base`.
std::optional<std::uint64_t> scaled_amount(std::string_view text, int base) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789."));
  const auto number = parse_number(digits);
  if (!number) return std::nullopt;
  int power = base;
  if (const std::string unit = lower_case(trim(text.substr(digits.size()))); !unit.empty()) {
    const std::size_t position = std::string_view("kmgtp").find(unit.front());
    const std::string_view rest = std::string_view(unit).substr(1);
    if (position == std::string_view::npos || !(rest.empty() || rest == "b" || rest == "ib")) {
      return std::nullopt;
    }
    power = static_cast<int>(position) + 1;
  }
  const double amount = std::ceil(std::ldexp(*number, 10 * (power - base)));
  if (amount > kLargestAmount) return std::nullopt;
  return static_cast<std::uint64_t>(amount);
}

/// A type may start with a digit too, as 1g.5gb and 2080ti do.
std::optional<std::uint64_t> gres_count(std::string_view text) {
  if (text.find('.') != std::string_view::npos) return std::nullopt;
  return scaled_amount(text, 0);
}

bool is_gres_word(std::string_view word) {
  return !word.empty() && std::ranges::all_of(word, [](char c) {
    return c > ' ' && c <= '~' && c != '=' && c != ')';
  });
}

std::optional<Gres> parse_gres(std::string_view text) {
  text = trim(text.substr(0, text.find('(')));
  if (text.starts_with("gres:") || text.starts_with("gres/")) text.remove_prefix(5);
  Gres gres;
  const std::size_t last = text.find_last_of(":=");
  if (last != std::string_view::npos) {
    if (const auto count = gres_count(text.substr(last + 1))) {
      gres.count = *count;
      text = text.substr(0, last);
    }
  }
  if (text.ends_with(":no_consume")) text = text.substr(0, text.rfind(':'));
  const std::size_t colon = text.find(':');
  gres.name = text.substr(0, colon);
  if (!is_gres_word(gres.name)) return std::nullopt;
  if (colon != std::string_view::npos) {
    gres.type = text.substr(colon + 1);
    if (!is_gres_word(gres.type) || gres.type.find(':') != std::string::npos) return std::nullopt;
  }
  return gres;
}

}  // namespace

std::optional<std::uint64_t> parse_whole_number(std::string_view text) {
  std::uint64_t value = 0;
  const char* last = text.data() + text.size();
  const auto [end, failure] = std::from_chars(text.data(), last, value);
  if (failure != std::errc{} || end != last) return std::nullopt;
  return value;
}

std::optional<std::uint64_t> parse_memory_mb(std::string_view text) {
  return scaled_amount(text, 2);
}

std::string format_memory(std::uint64_t megabytes) {
  std::string_view units = "MGT";
  while (megabytes != 0 && megabytes % 1024 == 0 && units.size() > 1) {
    megabytes /= 1024;
    units.remove_prefix(1);
  }
  return std::to_string(megabytes) + units.front();
}

std::string_view take_item(std::string_view& text, std::string_view separators) {
  std::size_t end = 0;
  for (bool enclosed = false; end < text.size(); ++end) {
    if (text[end] == '(' || text[end] == ')') enclosed = text[end] == '(';
    if (!enclosed && std::ranges::count(separators, text[end]) > 0) break;
  }
  const std::string_view item = text.substr(0, end);
  text.remove_prefix(std::min(text.size(), end + 1));
  return item;
}

std::optional<std::vector<Gres>> parse_gres_list(std::string_view text) {
  std::vector<Gres> list;
  if (text == "(null)" || text == "N/A" || text == "none" || text == "NONE") return list;
  while (!text.empty()) {
    auto gres = parse_gres(take_item(text));
    if (!gres) return std::nullopt;
    list.push_back(std::move(*gres));
  }
  return list;
}

std::string format_gres(const Gres& gres) {
  return gres.name + (gres.type.empty() ? "" : ":") + gres.type + ':' + std::to_string(gres.count);
}

namespace {

struct TaskRange {
  std::uint64_t first, last, step;
};

/// Calls `use` with each range of a text such as [1-9:2,12]%3. False if the text is malformed.
template <typename Use>
bool for_each_task_range(std::string_view indices, Use use) {
  indices = indices.substr(0, indices.find('%'));
  if (indices.starts_with('[') && indices.ends_with(']')) {
    indices = indices.substr(1, indices.size() - 2);
  }
  do {
    std::string_view step_text = take_item(indices);
    std::string_view last_text = take_item(step_text, ":");
    const auto first = parse_whole_number(take_item(last_text, "-"));
    const auto last = last_text.empty() ? first : parse_whole_number(last_text);
    const std::uint64_t step = step_text.empty() ? 1 : parse_whole_number(step_text).value_or(0);
    if (!first || !last || *last < *first || *last >= UINT32_MAX || step == 0) return false;
    use(TaskRange{*first, *last, step});
  } while (!indices.empty());
  return true;
}

}  // namespace

std::optional<std::uint32_t> count_array_tasks(std::string_view indices) {
  std::uint64_t tasks = 0;
  const bool valid = for_each_task_range(indices, [&](const TaskRange& range) {
    tasks += (range.last - range.first) / range.step + 1;
  });
  if (!valid || tasks > UINT32_MAX) return std::nullopt;
  return static_cast<std::uint32_t>(tasks);
}

bool lists_array_task(std::string_view indices, std::uint32_t task) {
  bool found = false;
  for_each_task_range(indices, [&](const TaskRange& range) {
    found |= task >= range.first && task <= range.last && (task - range.first) % range.step == 0;
  });
  return found;
}

std::optional<TresTotals> parse_tres(std::string_view text) {
  constexpr std::string_view kTypedGpu = "gres/gpu:";
  TresTotals totals;
  std::uint64_t typed_gpus = 0;
  while (!text.empty()) {
    const std::string_view item = take_item(text);
    const std::size_t equals = item.find('=');
    if (equals == std::string_view::npos) return std::nullopt;
    const std::string_view name = item.substr(0, equals);
    std::uint64_t of_this_type = 0;
    std::uint64_t* field = name == "cpu"                 ? &totals.cpus
                           : name == "node"              ? &totals.nodes
                           : name == "mem"               ? &totals.memory_mb
                           : name == "gres/gpu"          ? &totals.gpus
                           : name.starts_with(kTypedGpu) ? &of_this_type
                                                         : nullptr;
    if (field == nullptr) continue;
    const auto amount = scaled_amount(item.substr(equals + 1), name == "mem" ? 2 : 0);
    if (!amount) return std::nullopt;
    *field = *amount;
    if (of_this_type == 0) continue;
    totals.gpu_type = typed_gpus == 0 ? name.substr(kTypedGpu.size()) : "";
    typed_gpus += of_this_type;
  }
  totals.gpus = std::max(totals.gpus, typed_gpus);
  return totals;
}

}  // namespace shunt
