#include <fmt/core.h>

#include <functional>

#include "policy_core/support/text.hpp"
#include "sim_harness/display/chart.hpp"
#include "sim_harness/display/html.hpp"
#include "sim_harness/replay/report/report.hpp"

// The sections on who gains and who loses.
namespace shunt::report {
namespace {

constexpr std::size_t kUsersListed = 5;
/// A user with fewer jobs would top either list by chance.
constexpr std::size_t kRegularUserJobs = 20;

struct JobClass {
  double up_to;
  std::string label;
};

std::string slowdown_chart(const Study& study, charts::BarChart chart,
                           const std::vector<JobClass>& classes,
                           const std::function<double(sim::JobIndex)>& measure) {
  std::vector<std::vector<sim::JobIndex>> members(classes.size());
  for (const sim::JobIndex index : study.counted()) {
    const auto its_class = std::ranges::lower_bound(classes, measure(index), {}, &JobClass::up_to);
    members[its_class - classes.begin()].push_back(index);
  }
  chart.y = {.label = "average slowdown (log scale)", .log = true, .lowest = 1};
  for (const PolicyRow* row : study.charted()) chart.series.push_back({row->label});
  chart.caption = "Share of the jobs, from left to right:";
  for (std::size_t c = 0; c < classes.size(); ++c) {
    if (members[c].empty()) continue;
    const auto count = static_cast<double>(members[c].size());
    const double percent = 100 * count / static_cast<double>(study.counted().size());
    chart.caption += chart.categories.empty() ? " " : ", ";
    chart.caption += percent < 0.5 ? "under 1%" : fmt::format("{:.0f}%", percent);
    chart.categories.push_back(classes[c].label);
    for (std::size_t i = 0; i < chart.series.size(); ++i) {
      double total = 0;
      for (const sim::JobIndex index : members[c]) {
        total += study.times(*study.charted()[i], index).bounded_slowdown;
      }
      chart.series[i].bars.push_back({total / count});
    }
  }
  chart.caption += '.';
  return charts::render(chart);
}

/// At most about six classes, whatever the size of the machine.
std::vector<JobClass> width_classes(const Study& study) {
  double widest = 1;
  for (const sim::JobIndex index : study.counted()) {
    widest = std::max<double>(widest, study.job(index).cpus);
  }
  const double factor = std::exp2(std::max(1.0, std::ceil(std::log2(widest) / 5)));
  std::vector<JobClass> classes{{1, "1"}};
  while (classes.back().up_to < widest) {
    const double from = classes.back().up_to + 1;
    const double to = std::min(widest, classes.back().up_to * factor);
    classes.push_back(
        {to, from == to ? fmt::format("{:.0f}", to) : fmt::format("{:.0f}-{:.0f}", from, to)});
  }
  return classes;
}

using sim::GroupChange;

std::string groups_table(std::string_view title, const std::string& kind,
                         std::span<const GroupChange> groups) {
  if (groups.empty()) return "";
  std::vector<std::vector<std::string>> rows{{kind, "Jobs", "Wait before", "Wait after", ""}};
  for (const GroupChange& group : groups) {
    rows.push_back({printable(group.name), with_commas(group.jobs),
                    sim::format_metric(sim::Metric::mean_wait, group.before),
                    sim::format_metric(sim::Metric::mean_wait, group.after),
                    group.loses() ? "loses" : ""});
  }
  return "<div>" + charts::element("h3", title) + charts::table(rows) + "</div>";
}

}  // namespace

std::string job_classes_section(const Study& study) {
  std::vector<JobClass> sizes;
  sizes.reserve(sim::kSizeClasses.size());
  for (const auto& [most, label] : sim::kSizeClasses) sizes.push_back({most, std::string(label)});
  const std::string table =
      study.compares() ? groups_table(fmt::format("Average wait before ({}) and after ({})",
                                                  study.baseline().name, study.subject().name),
                                      "CPU-hours", study.verdict.change->sizes)
                       : "";
  return "<h2>Slowdown by job size and CPU count</h2>\n" +
         charts::side_by_side(
             slowdown_chart(study,
                            {.title = "By size", .category_label = "CPU-hours that the job used"},
                            sizes, [&](sim::JobIndex index) { return study.work(index) / 3600; }) +
             slowdown_chart(study, {.title = "By CPU count", .category_label = "CPUs"},
                            width_classes(study),
                            [&](sim::JobIndex index) { return study.job(index).cpus; }) +
             table);
}

std::string users_section(const Study& study) {
  if (!study.compares()) return "";
  const std::string heading = "<h2>The most and least helped users</h2>\n";
  std::vector<GroupChange> users = study.verdict.change->users;
  if (users.empty()) return heading + "<p>The log does not say who submitted the jobs.</p>\n";
  const auto occasional = [](const GroupChange& user) { return user.jobs < kRegularUserJobs; };
  const bool only_regular =
      users.size() - std::ranges::count_if(users, occasional) >= 2 * kUsersListed;
  if (only_regular) std::erase_if(users, occasional);

  const std::string summary = fmt::format(
      "Of {} users{}, {} wait less and {} wait longer, by more than 5%. The tables show each "
      "user's average wait before ({}) and after ({}).",
      with_commas(users.size()),
      only_regular ? fmt::format(" with at least {} jobs", kRegularUserJobs) : "",
      with_commas(std::ranges::count_if(users, &GroupChange::gains)),
      with_commas(std::ranges::count_if(users, &GroupChange::loses)), study.baseline().name,
      study.subject().name);
  const std::size_t most = std::min(kUsersListed, (users.size() + 1) / 2);
  std::string tables = groups_table("Most helped", "User", std::span(users).first(most));
  std::ranges::reverse(users);
  tables += groups_table("Least helped", "User",
                         std::span(users).first(std::min(kUsersListed, users.size() - most)));
  return heading + charts::element("p", summary) + charts::side_by_side(tables);
}

}  // namespace shunt::report
