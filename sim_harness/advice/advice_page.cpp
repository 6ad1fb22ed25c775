#include <fmt/core.h>

#include <algorithm>

#include "policy_core/support/text.hpp"
#include "sim_harness/advice/output.hpp"
#include "sim_harness/advice/sections.hpp"
#include "sim_harness/advice/wording.hpp"
#include "sim_harness/display/chart.hpp"
#include "sim_harness/display/html.hpp"
#include "sim_harness/display/words.hpp"
#include "sim_harness/replay/verdict/verdict_text.hpp"

namespace shunt::advice {
namespace {

using charts::element;
using charts::kAside;

constexpr std::size_t kMostPartitionsCharted = 4;

class PageLayout : public Layout {
 public:
  void heading(std::string_view text) override { html_ += element("h2", text) + '\n'; }
  void paragraph(std::string_view text) override { html_ += element("p", text) + '\n'; }
  void bullets(const std::vector<std::string>& items) override {
    html_ += charts::bullet_list(items);
  }
  void table(const Rows& rows) override { html_ += charts::table(rows); }
  void code(std::string_view lines) override {
    html_ += "<pre>";
    for (const std::string_view line : split(trim(lines), '\n'))
      html_ += charts::escape(line) + '\n';
    html_ += "</pre>\n";
  }

  const std::string& html() const { return html_; }

 private:
  std::string html_;
};

std::string key_figures(const Advice& advice) {
  const waiting::Waiting& waiting = advice.waiting;
  const double today = advice.together ? advice.together->wait_before : waiting.all.mean_wait();
  std::string html = charts::tile(
      "mean wait today", sim::duration_in_words(today),
      fmt::format(
          "{} jobs over {}",
          charts::with_commas(advice.together ? advice.replay->overall.jobs : waiting.all.started),
          sim::duration_in_words(waiting.period)));
  if (const auto& together = advice.together) {
    html += charts::tile(together_sentence(advice).empty() ? "with the change" : "with all changes",
                         sim::duration_in_words(together->wait_after),
                         change_in_words(together->mean_wait));
    html += charts::tile("waiting saved", hours_in_words(together->seconds_saved),
                         "over the same period");
  } else {
    html +=
        charts::tile("all waiting", hours_in_words(waiting.all.split.total()), "summed over jobs");
  }
  if (const double idle = waiting.idle_gpu_seconds.value_or(0); idle > 0) {
    html += charts::tile("idle GPU time", hours_in_words(idle), "while GPU jobs waited");
  }
  return "<div class=\"tiles\">" + html + "</div>";
}

std::string causes_chart(const waiting::Waiting& waiting) {
  std::vector<charts::Share> shares;
  for (const waiting::Cause cause : waiting::kCauses) {
    const double share = waiting.all.split.share(cause);
    shares.push_back({std::string(phrase_of(cause)), share, sim::format_share(share)});
  }
  return charts::share_bars(
      "Why jobs wait, as shares of all waiting", shares,
      "Measured in the job log. Shunt moves a job when another partition has room. That also moves "
      "up the jobs behind it, so the gain can be larger than this share.");
}

/// Shows the waits before and after the changes if there is a prediction, or else the logged waits.
std::string waits_chart(const Advice& advice) {
  charts::BarChart chart{.title = "Mean wait by partition",
                         .caption = "Measured in the job log.",
                         .y = {.label = "mean wait", .unit = charts::Unit::duration},
                         .series = {{"today"}}};
  if (advice.waiting.partitions.empty()) return {};
  if (advice.together) {
    chart.caption = "Simulated, for the partitions that change most.";
    chart.series.push_back({"with the changes"});
    std::vector<PartitionWaits> partitions = advice.together->partitions;
    std::ranges::stable_sort(partitions, std::greater{}, [](const PartitionWaits& partition) {
      return std::abs(partition.after - partition.before);
    });
    partitions.resize(std::min(partitions.size(), kMostPartitionsCharted));
    for (const PartitionWaits& partition : partitions) {
      chart.categories.push_back(partition.name);
      chart.series[0].bars.push_back({partition.before});
      chart.series[1].bars.push_back({partition.after});
    }
  } else {
    for (const waiting::Group& partition : advice.waiting.partitions) {
      if (chart.categories.size() == kMostPartitionsCharted) break;
      chart.categories.push_back(partition.name);
      chart.series[0].bars.push_back({partition.mean_wait()});
    }
  }
  return charts::render(chart);
}

std::string table_of_changes(const Advice& advice) {
  if (advice.recommendations.empty()) return element("p", main_cause_sentences(advice.waiting));
  Layout::Rows rows{{"Change, each on top of those before it", "Mean wait", "Waiting saved",
                     "Wait in the receiving partition", "To confirm"}};
  for (const Recommendation& each : advice.recommendations) {
    rows.push_back({fmt::format("{}. {}", rows.size(), capitalised(describe(each.change)))});
    std::vector<std::string>& cells = rows.back();
    if (const auto& prediction = each.prediction) {
      const PartitionWaits* hosts = prediction->find(each.change.to);
      cells.push_back(sim::format_change(prediction->mean_wait.value) + kAside +
                      sim::format_change_range(prediction->mean_wait));
      cells.push_back(hours_in_words(prediction->seconds_saved));
      cells.push_back(hosts == nullptr
                          ? ""
                          : fmt::format("{}{}was {}", sim::duration_in_words(hosts->after), kAside,
                                        sim::duration_in_words(hosts->before)));
    } else {
      cells.insert(cells.end(), {"not predicted",
                                 fmt::format("not predicted{}{} of waiting while nodes were idle",
                                             kAside, hours_in_words(each.opportunity->seconds)),
                                 ""});
    }
    cells.emplace_back(each.change.confirm.empty() ? "nothing" : "see below");
  }
  return charts::table(rows);
}

std::string table_of_fidelity(const Advice& advice) {
  if (!advice.replay || advice.replay->partitions.empty()) return {};
  Layout::Rows rows{{"partition", "jobs", "real mean wait", "simulated, without changes", ""}};
  for (const auto& [name, waits] : advice.replay->partitions) {
    rows.push_back(
        {name, charts::with_commas(waits.jobs), sim::duration_in_words(waits.logged.mean),
         sim::duration_in_words(waits.simulated.mean), waits.far_apart() ? "far off" : ""});
  }
  return charts::table(rows);
}

}  // namespace

std::string advice_page(const Advice& advice) {
  std::string html =
      fmt::format("<section class=\"verdict{}\">{}{}</section>\n", advice.together ? " gain" : "",
                  element("h1", headline(advice)), key_figures(advice));
  if (advice.waiting.all.split.total() > 0) {
    html += charts::side_by_side(causes_chart(advice.waiting) + waits_chart(advice)) +
            table_of_changes(advice);
  }
  PageLayout details;
  write_causes(advice, details);
  write_changes(advice, details);
  write_method(advice, details);
  return charts::page("Why jobs wait: " + advice.source,
                      html + details.html() + table_of_fidelity(advice) +
                          element("footer", "Made by shunt advise " SHUNT_VERSION "."));
}

}  // namespace shunt::advice
