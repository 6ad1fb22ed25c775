#include <fmt/core.h>

#include <algorithm>

#include "policy_core/support/text.hpp"
#include "sim_harness/audit/wording.hpp"
#include "sim_harness/display/words.hpp"

namespace shunt::audit {
namespace {

/// Empty if no group waits longer beyond doubt. Those with the most added waiting are named.
std::string groups_that_pay(std::string_view kind, std::span<const Group> groups) {
  constexpr std::size_t kMostNamed = 3;
  // A 95% interval is too high once in this many times.
  constexpr std::size_t kOneByChanceIn = 40;
  std::vector<const Group*> paying;
  for (const Group& group : groups) {
    if (group.waiting.surely_higher()) paying.push_back(&group);
  }
  if (paying.empty()) return "";
  std::ranges::stable_sort(paying, std::greater{}, [](const Group* group) {
    const Sides<double>& wait = group->waiting.overall.mean;
    return (wait.with - wait.without) * static_cast<double>(group->jobs.with + group->jobs.without);
  });
  std::vector<std::string> named;
  for (const Group* group : std::span(paying).first(std::min(paying.size(), kMostNamed))) {
    const Sides<double>& wait = group->waiting.overall.mean;
    named.push_back(fmt::format("{} ({} instead of {})", printable(group->name),
                                sim::duration_in_words(wait.with),
                                sim::duration_in_words(wait.without)));
  }
  if (paying.size() > kMostNamed)
    named.push_back(fmt::format("{} more", paying.size() - kMostNamed));
  std::string words =
      fmt::format("waits are longer for some {}: {}", kind, sim::list_in_words(named));
  if (groups.size() >= kOneByChanceIn) {
    words += fmt::format("; among {}, chance alone would single out about {}", groups.size(),
                         groups.size() / kOneByChanceIn);
  }
  return words;
}

}  // namespace

std::vector<std::string> costs_in_words(const AuditLog& log, const Audit& audit) {
  if (audit.verdict < Conclusion::no_clear_change || audit.verdict > Conclusion::loss) return {};
  const Figures& figures = audit.figures;
  const Costs& costs = figures.costs;
  std::vector<std::string> lines;
  const auto mention = [&](const std::string& cost) {
    if (!cost.empty()) lines.push_back(fmt::format("There is a cost: {}.", cost));
  };
  const auto mention_if_longer = [&](std::string_view what, const Figure& figure) {
    if (!figure.surely_higher()) return;
    mention(fmt::format("{} went {}", what, durations_in_words(figure.overall)));
  };
  const auto mention_if_more = [&](std::string_view what, const Sides<double>& per_day) {
    if (!(per_day.with > per_day.without)) return;
    mention(fmt::format("{} {} a day, against {} without Shunt", format_amount(per_day.with), what,
                        format_amount(per_day.without)));
  };
  mention_if_longer("the mean run time", costs.run);
  mention_if_more("hours were added to runs on slower nodes", costs.hours_lost_to_speed.mean);
  mention_if_more("CPU-hours went into runs that were preempted", costs.preempted_cpu_hours.mean);
  mention_if_longer("the mean time from arrival to end",
                    figures.all.by_arrival[sim::Metric::response]);
  // Where all jobs wait longer, it is no news that some do.
  if (audit.verdict == Conclusion::loss) return lines;
  if (const Figure& slowdown = figures.all.by_arrival[sim::Metric::slowdown];
      slowdown.surely_higher()) {
    mention("the mean slowdown changed by " +
            sim::format_change_with_range(slowdown.overall.ratio));
  }
  // The largest jobs are so few that most periods have none waiting, so their waits are taken by
  // arrival.
  mention_if_longer("the wait of the largest 1% of the jobs",
                    figures.largest.by_arrival[sim::Metric::mean_wait]);
  mention(groups_that_pay("job sizes, in CPU-hours", figures.by_size));
  // If jobs are grouped by where they ran, a partition would seem to pay for the jobs that Shunt
  // sends to it.
  if (log.by_home) mention(groups_that_pay("partitions", figures.by_partition));
  mention(groups_that_pay("users", figures.by_user));
  return lines;
}

}  // namespace shunt::audit
