#include <fmt/core.h>

#include "policy_core/policies/policy_table.hpp"
#include "policy_core/support/duration.hpp"
#include "sim_harness/display/html.hpp"
#include "sim_harness/display/words.hpp"
#include "sim_harness/replay/report/report.hpp"
#include "sim_harness/replay/verdict/verdict_text.hpp"

// The sections that compare whole policies.
namespace shunt::report {
namespace {

using sim::Metric;

struct KeyFigure {
  std::string_view name;
  Metric metric;
  sim::Estimates PolicyRow::*jobs;
};

constexpr std::array<KeyFigure, 4> kKeyFigures{{
    {"average wait", Metric::mean_wait, &PolicyRow::all_jobs},
    {"average slowdown", Metric::slowdown, &PolicyRow::all_jobs},
    {"wait that 99% of jobs stay within", Metric::p99_wait, &PolicyRow::all_jobs},
    {"wait of the largest 1% of jobs", Metric::mean_wait, &PolicyRow::largest_jobs},
}};

std::string explain_policy(const PolicyRow& row) {
  const std::string& name = row.result->policy;
  if (name == sim::kRecordedPolicy)
    return "simulated, with every job in the partition where it really ran";
  if (name == kSlurmPolicy)
    return "Slurm's own option of listing every partition for a job that names none";
  return std::string(find_policy(name)->summary);
}

std::string describe_period(double seconds) {
  const auto days = std::chrono::round<std::chrono::days>(Seconds{seconds}).count();
  return days > 1 ? with_commas(days) + " days" : format_rough_duration(Seconds{seconds});
}

std::string format_wait(double seconds) { return sim::format_metric(Metric::mean_wait, seconds); }

std::string headline(const Study& study) {
  const PolicyRow& subject = study.subject();
  const sim::Verdict& verdict = study.verdict;
  if (study.far_off()) {
    return fmt::format("No verdict: jobs really waited {} on average, and {} in this replay",
                       format_wait(verdict.waits.logged.mean),
                       format_wait(verdict.waits.simulated.mean));
  }
  if (study.compares() && verdict.reach.given_a_choice == 0 && verdict.reach.updates == 0 &&
      verdict.finding() == sim::Finding::unclear) {
    return "Shunt would touch none of these jobs";
  }
  if (!study.compares()) {
    return fmt::format(
        "In this replay under {}, jobs wait {} on average", subject.name,
        sim::format_metric(Metric::mean_wait, subject.all_jobs[Metric::mean_wait].value()));
  }
  const sim::Change& change = *verdict.change;
  const std::string& baseline = study.baseline().name;
  const auto wait_under = [](const PolicyRow& row) {
    return sim::duration_in_words(row.all_jobs[Metric::mean_wait].value());
  };
  if (change.wait.surely_lower() || change.wait.surely_higher()) {
    return fmt::format("In this replay, {} {} the average wait from {} under {} to {}",
                       subject.name, change.wait.surely_lower() ? "cuts" : "raises",
                       wait_under(study.baseline()), baseline, wait_under(subject));
  }
  if (change.slowdown.surely_lower() || change.slowdown.surely_higher()) {
    return fmt::format(
        "Compared with {}, {} makes no clear difference to the average wait, but {} slowdown ({})",
        baseline, subject.name, change.slowdown.surely_lower() ? "cuts" : "raises",
        sim::format_change(change.slowdown.value));
  }
  return fmt::format("This log {} {} and {}",
                     change.wait.bounded() ? "shows no clear difference in the average wait between"
                                           : "is too short to compare",
                     subject.name, baseline);
}

std::string cell_with_change(const sim::Interval& ratio) {
  return sim::format_change(ratio.value) + charts::kAside + sim::format_change_range(ratio);
}

/// Tiles with the share of jobs touched, and with the real wait beside the replayed one.
std::string evidence_tiles(const sim::Verdict& verdict) {
  const sim::Reach& reach = verdict.reach;
  std::string html;
  if (verdict.change && !sim::has_nothing_to_choose(reach)) {
    html +=
        charts::tile("jobs that Shunt would touch", sim::format_share(reach.share(reach.touched())),
                     with_commas(reach.touched()) + " of " + with_commas(reach.jobs));
  }
  if (verdict.fidelity == sim::Fidelity::near || verdict.fidelity == sim::Fidelity::far) {
    const auto waits_tile = [](std::string_view name, const sim::WaitFigures& waits) {
      return charts::tile(name, format_wait(waits.mean),
                          fmt::format("half within {}, 99% within {}", format_wait(waits.p50),
                                      format_wait(waits.p99)));
    };
    html += waits_tile("real average wait", verdict.waits.logged) +
            waits_tile("in the replay, without Shunt", verdict.waits.simulated);
  }
  return html.empty() ? "" : "<div class=\"tiles\">" + html + "</div>";
}

std::string views_table(const Study& study) {
  if (!study.other_view || !study.compares()) return "";
  std::vector<std::vector<std::string>> rows{
      {"If jobs that named a partition", "Jobs that Shunt would touch"}};
  if (!study.far_off()) rows[0].insert(rows[0].end(), {"Average wait", "Average slowdown"});
  for (const bool route_all : {false, true}) {
    const sim::Verdict& view =
        study.verdict.route_all == route_all ? study.verdict : *study.other_view;
    rows.push_back({route_all ? "are routed too\nas with --route-all, if users stopped naming one"
                              : "keep that partition\nas the plugin would run today",
                    sim::format_share(view.reach.share(view.reach.touched()))});
    if (study.far_off()) continue;
    for (const sim::Interval& ratio : {view.change->wait, view.change->slowdown}) {
      rows.back().push_back(cell_with_change(ratio));
    }
  }
  return charts::table(rows);
}

std::string tile(const Study& study, const KeyFigure& figure) {
  const auto value = [&](const PolicyRow& row) {
    return sim::format_metric(figure.metric, (row.*figure.jobs)[figure.metric].value());
  };
  std::string html = charts::escape(figure.name);
  if (!study.compares()) {
    return "<div>" + html + charts::element("b", value(study.subject())) + "</div>";
  }
  const sim::Interval change = study.change(study.subject(), figure.metric, figure.jobs);
  html += charts::element("b", sim::format_change(change.value));
  html +=
      charts::escape(fmt::format("from {} to {}", value(study.baseline()), value(study.subject())));
  const char* certainty = change.surely_lower()    ? "better"
                          : change.surely_higher() ? "worse"
                                                   : "within noise";
  html += charts::element("small", change.bounded() ? fmt::format("{} ({})", certainty,
                                                                  sim::format_change_range(change))
                                                    : "too few jobs for a range");
  return "<div>" + html + "</div>";
}

/// Costs and doubts that the headline leaves out.
std::string things_to_weigh(const Study& study) {
  const PolicyRow& subject = study.subject();
  std::string text;
  if (const sim::Finding finding = study.verdict.finding(); finding != sim::Finding::loss) {
    const char* opening =
        finding == sim::Finding::gain ? "The gain has a price:" : "There is a cost:";
    for (const KeyFigure& figure : kKeyFigures) {
      const sim::Interval change = study.change(subject, figure.metric, figure.jobs);
      if (!change.surely_higher()) continue;
      text += fmt::format("{} the {} rises ({})", text.empty() ? opening : ", and", figure.name,
                          sim::format_change(change.value));
    }
    if (!text.empty()) text += ". ";
  }
  const std::string lost =
      sim::describe_lost_work(study.baseline().summary.lost_work, subject.summary.lost_work);
  if (!lost.empty()) text += lost + ' ';
  const PolicyRow& slurm = *study.find(kSlurmPolicy);
  if (&slurm != &subject && &slurm != &study.baseline()) {
    const sim::Interval change =
        subject.all_jobs[Metric::mean_wait].ratio_to(slurm.all_jobs[Metric::mean_wait]);
    text += fmt::format(
        "Compared with {}, which Slurm can do without Shunt, the change in the average wait is "
        "{}{}. ",
        slurm.label, sim::format_change(change.value),
        change.surely_lower() || change.surely_higher() ? "" : ", which is within noise");
  }
  if (study.scenario.load >= 1) {
    text += "More work arrives than the cluster can do, so the queue grows under any policy. ";
  }
  if (subject.result->oracle) {
    text += "The policy was told each job's true run time, which a real cluster cannot know. ";
  }
  return text;
}

std::string cell_with_range(Metric metric, const sim::BlockEstimate& estimate) {
  const sim::Interval range = estimate.interval();
  std::string cell = sim::format_metric(metric, range.value);
  if (!range.bounded()) return cell;
  const double low = metric == Metric::slowdown ? std::max(1.0, range.low) : range.low;
  return fmt::format("{}{}{} to {}", cell, charts::kAside, sim::format_metric(metric, low),
                     sim::format_metric(metric, range.high));
}

std::string changes_table(const Study& study) {
  std::vector<std::vector<std::string>> rows{{"Policy", "Average wait", "Average slowdown",
                                              "99% of jobs start within",
                                              "Wait of the largest 1% of jobs"}};
  for (const PolicyRow& row : study.rows()) {
    if (&row == &study.baseline()) continue;
    rows.push_back({row.label});
    for (const KeyFigure& figure : kKeyFigures) {
      rows.back().push_back(cell_with_change(study.change(row, figure.metric, figure.jobs)));
    }
  }
  return charts::element("h3", "Change compared with " + study.baseline().name) +
         charts::element("p",
                         "These ranges compare the same jobs over the same weeks, so they are the "
                         "ones to decide by. A range that includes 0% is within noise.") +
         charts::table(rows);
}

}  // namespace

std::string verdict_section(const Study& study) {
  const sim::Trace& trace = study.scenario.trace;
  const sim::Verdict& verdict = study.verdict;
  std::string html = charts::element("h1", headline(study)) + evidence_tiles(verdict);
  if (study.far_off()) {
    html += charts::element("p", sim::describe_finding(verdict) +
                                     " To bring the replay closer to the real waits, supply:") +
            charts::bullet_list(verdict.to_supply);
  } else {
    html += "<div class=\"tiles\">";
    for (const KeyFigure& figure : kKeyFigures) html += tile(study, figure);
    html += "</div>";
    const bool checked = verdict.fidelity == sim::Fidelity::near;
    const std::string caveats =
        things_to_weigh(study) + (checked ? "" : sim::describe_fidelity(verdict));
    if (!caveats.empty()) html += charts::element("p", caveats);
  }
  if (study.compares()) {
    html += charts::element(
        "p", sim::describe_reach(verdict) + ' ' + sim::describe_updates(verdict.reach));
  }
  const std::string basis =
      fmt::format("A replay of {} jobs over {}, on {} partition{} at {:.0f}% load.",
                  with_commas(study.counted().size()),
                  describe_period(trace.jobs.back().submit - study.job(study.warm_up).submit),
                  study.scenario.routed_partitions,
                  study.scenario.routed_partitions == 1 ? "" : "s", 100 * study.scenario.load);
  return fmt::format(
      "<section class=\"verdict{}\">{}{}</section>\n{}\n",
      verdict.finding() == sim::Finding::gain   ? " gain"
      : verdict.finding() == sim::Finding::loss ? " loss"
                                                : "",
      html, views_table(study),
      charts::element(
          "p",
          basis + " A policy is a rule for choosing a job's partition. Slowdown is a job's wait "
                  "and run together, divided by its run time (at least a minute): at 1 it started "
                  "at once, and at 10 a one-hour job took ten hours. Lower is better throughout."));
}

std::string policies_section(const Study& study) {
  std::vector<std::vector<std::string>> rows{{"Policy", "Average wait", "Average slowdown",
                                              "99% of jobs start within", "Average wait + run",
                                              "Longest wait"}};
  for (const PolicyRow& row : study.rows()) {
    rows.push_back({row.label + charts::kAside + explain_policy(row)});
    for (const Metric metric : sim::kMetricsAsShown) {
      rows.back().push_back(cell_with_range(metric, row.all_jobs[metric]));
    }
  }
  const std::string html = "<h2>Policies side by side</h2>\n";
  if (study.far_off()) {
    return html +
           charts::element("p",
                           "All figures from here on are the replay's, and say little about the "
                           "real cluster.") +
           charts::table(rows);
  }
  return html + charts::table(rows) + (study.compares() ? changes_table(study) : "");
}

std::string largest_jobs_section(const Study& study) {
  std::vector<std::vector<std::string>> rows{
      {"Policy", "Average wait", "Average wait + run", "Longest wait"}};
  const bool compares = study.compares() && !study.far_off();
  if (compares) rows[0].push_back("Wait compared with " + study.baseline().name);
  for (const PolicyRow* row : study.charted()) {
    rows.push_back({row->label});
    for (const Metric metric : {Metric::mean_wait, Metric::response, Metric::max_wait}) {
      rows.back().push_back(cell_with_range(metric, row->largest_jobs[metric]));
    }
    if (!compares) continue;
    rows.back().push_back(
        row == &study.baseline()
            ? ""
            : cell_with_change(study.change(*row, Metric::mean_wait, &PolicyRow::largest_jobs)));
  }
  const double all_work = study.work(study.counted());
  return "<h2>What happens to the largest jobs</h2>\n" +
         charts::element(
             "p", fmt::format("Helping small jobs can hold up large ones. These are the 1% of jobs "
                              "that use the most CPU time: {} in all, with {:.0f}% of the work. "
                              "The longest wait shows whether any of them starves.",
                              with_commas(study.largest().size()),
                              all_work > 0 ? 100 * study.work(study.largest()) / all_work : 0)) +
         charts::table(rows);
}

}  // namespace shunt::report
