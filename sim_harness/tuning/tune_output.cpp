#include "sim_harness/tuning/tune_output.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "policy_core/support/text.hpp"
#include "sim_harness/display/text_table.hpp"
#include "sim_harness/display/words.hpp"
#include "sim_harness/replay/verdict/verdict_text.hpp"
#include "sim_harness/tuning/policy_text.hpp"

namespace shunt::tuning {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::size_t kRankedInText = 5;

std::string describe_guard(const Guard& guard) {
  return fmt::format("{} at most {:g}% worse", sim::info_of(guard.metric).label,
                     100 * guard.allowance);
}

sim::Interval change_of(const Contender& contender, const Contender& reference, sim::Metric m) {
  return contender.estimates[m].ratio_to(reference.estimates[m]);
}

std::string earlier_part_text(const TuneOutcome& outcome) {
  const SearchResult& found = outcome.run.found;
  std::vector<sim::Metric> metrics{outcome.goal.objective};
  std::string goal = "Goal: the lowest " + std::string(sim::info_of(metrics[0]).label);
  for (const Guard& guard : outcome.goal.guards) {
    goal += (&guard == outcome.goal.guards.data() ? ", with " : " and ") + describe_guard(guard);
    if (std::ranges::count(metrics, guard.metric) == 0) metrics.push_back(guard.metric);
  }
  std::vector<std::string> header{"policy, with its best settings"};
  for (const sim::Metric metric : metrics) header.emplace_back(sim::info_of(metric).label);
  sim::TextTable table(header);
  for (std::size_t i = 0; i < std::min(kRankedInText, found.ranking.size()); ++i) {
    std::vector<std::string> cells{found.ranking[i].policy.name};
    for (const sim::Metric metric : metrics) {
      cells.push_back(sim::format_change(found.ranking[i].ratios[metric]));
    }
    table.add_row(cells);
  }
  return fmt::format(
      "{}.\n\nTried {} settings on the first {} jobs{}. Change from the current settings:\n\n{}",
      goal, found.settings_tried, outcome.run.earlier_jobs,
      found.out_of_time ? ", until the time budget ran out" : "", table.render());
}

std::string contender_text(std::string_view role, const Contender& contender,
                           const TuneOutcome& outcome) {
  std::string text = fmt::format("{:<12}{}\n", role, printable(policy_text(contender.policy)));
  const Contender& all_partitions = outcome.assessment.all_partitions;
  if (contender.policy.name == all_partitions.policy.name) return text;
  const sim::Metric objective = outcome.goal.objective;
  return text + fmt::format(
                    "{:<12}{} {} compared with all-partitions\n", "", sim::info_of(objective).label,
                    sim::format_change_with_range(change_of(contender, all_partitions, objective)));
}

std::string later_part_text(const TuneOutcome& outcome) {
  const Contender& current = outcome.assessment.current;
  const Contender& all_partitions = outcome.assessment.all_partitions;
  const std::optional<Contender>& candidate = outcome.assessment.candidate;
  std::vector<std::string> header{"", "current", "all-partitions"};
  if (candidate) header.insert(header.end(), {"candidate", "change from current (95% interval)"});
  sim::TextTable table(header);
  for (const sim::Metric metric : sim::kMetricsAsShown) {
    const sim::MetricInfo& info = sim::info_of(metric);
    const auto figure = [&](const Contender& contender) {
      return sim::format_metric(info.metric, contender.estimates[info.metric].value());
    };
    std::vector<std::string> cells{std::string(info.label), figure(current),
                                   figure(all_partitions)};
    if (candidate) {
      cells.push_back(figure(*candidate));
      cells.push_back(sim::format_change_with_range(change_of(*candidate, current, info.metric)));
    }
    table.add_row(cells);
  }
  return fmt::format("On the last {} jobs, which the search did not see:\n\n{}\n{}{}",
                     outcome.scenario.trace.jobs.size() - outcome.run.earlier_jobs, table.render(),
                     contender_text("current:", current, outcome),
                     candidate ? contender_text("candidate:", *candidate, outcome) : "");
}

std::string explanation(const TuneOutcome& outcome) {
  const Assessment& assessment = outcome.assessment;
  const std::string_view keeping = changes_that_hold(assessment.overflows).empty()
                                       ? "Keeping the current settings"
                                       : "Keeping the current policy";
  if (assessment.verdict == HoldoutResult::far_from_real) {
    return fmt::format("{}: the replay is too far from the real waits to judge other settings.",
                       keeping);
  }
  if (!assessment.candidate) {
    return fmt::format(
        "{}: nothing that was tried does better at about this load without breaking a --guard.",
        keeping);
  }
  const auto change = [&](sim::Metric metric) {
    return change_of(*assessment.candidate, assessment.current, metric);
  };
  const sim::Interval gain = change(outcome.goal.objective);
  std::string result = "mean wait " + sim::format_change_with_range(change(sim::Metric::mean_wait));
  if (outcome.goal.objective != sim::Metric::mean_wait) {
    result += fmt::format(", {} {}", sim::info_of(outcome.goal.objective).label,
                          sim::format_change_with_range(gain));
  }
  if (assessment.verdict == HoldoutResult::improved)
    return "The gain holds on the last jobs too: " + result + ".";
  if (assessment.verdict == HoldoutResult::worse) {
    return fmt::format("{}: on the last jobs the candidate is worse, with {}.", keeping, result);
  }
  if (const auto& guard = assessment.broken_guard) {
    return fmt::format(
        "{}: on the last jobs the candidate breaks the guard \"{}\", with a change of {}.", keeping,
        describe_guard(*guard), sim::format_change(change(guard->metric).value));
  }
  if (!gain.bounded()) {
    return fmt::format("{}: fewer than {} jobs are left to test on, so any gain could be chance.",
                       keeping, sim::BlockEstimate::kFewestValues);
  }
  return fmt::format("{}: the gain is within noise, with {}.", keeping, result);
}

std::string overflows_text(const TuneOutcome& outcome) {
  const sim::Metric objective = outcome.goal.objective;
  std::string text;
  std::size_t number = 0;
  for (const Step& step : outcome.assessment.overflows) {
    if (!step.holds()) continue;
    std::string figures =
        "mean wait " + sim::format_change_with_range(step.ratio(sim::Metric::mean_wait));
    if (objective != sim::Metric::mean_wait) {
      figures += fmt::format(", {} {}", sim::info_of(objective).label,
                             sim::format_change_with_range(step.ratio(objective)));
    }
    text +=
        sim::wrapped(fmt::format("Change {}, {}: {}.", ++number, describe(step.change), figures));
    if (step.change.confirm.empty()) continue;
    text += "  It is written as a comment. Uncomment it once you have confirmed that:\n";
    for (const std::string& fact : step.change.confirm) text += sim::wrapped(fact, "  - ");
  }
  return text;
}

Json setting_json(const Setting& setting) {
  if (setting.kind == Setting::Kind::text) {
    const Json number = Json::parse(setting.text, nullptr, false);
    return number.is_number() ? number : Json(setting.text);
  }
  Json json = setting.kind == Setting::Kind::list ? Json::array() : Json::object();
  for (const Setting& child : setting.children) {
    (json.is_array() ? json.emplace_back() : json[child.key]) = setting_json(child);
  }
  return json;
}

Json choice_json(const PolicyChoice& policy) {
  return {{"policy", policy.name},
          {"parameters", setting_json({"", "", Setting::Kind::mapping, policy.parameters})}};
}

Json contender_json(const Contender& contender) {
  Json json = choice_json(contender.policy);
  for (const sim::MetricInfo& info : sim::kMetrics) {
    json[std::string(info.key)] = contender.estimates[info.metric].value();
  }
  return json;
}

Json changes_json(const Contender& contender, const Contender& reference) {
  Json json;
  for (const sim::MetricInfo& info : sim::kMetrics) {
    json[std::string(info.key)] = sim::ratio_json(change_of(contender, reference, info.metric));
  }
  return json;
}

Json overflows_json(std::span<const Step> steps) {
  Json list = Json::array();
  for (const Step& step : steps) {
    list.push_back({{"change", name_of(step.change.kind)},
                    {"from", step.change.from.empty() ? Json() : Json(step.change.from)},
                    {"to", step.change.to},
                    {"verdict", name_of(step.verdict)},
                    {"against_before", changes_json(step.after, step.before)},
                    {"confirm", step.change.confirm}});
  }
  return list;
}

}  // namespace

std::string outcome_text(const TuneOutcome& outcome) {
  const sim::Scenario& scenario = outcome.scenario;
  const Assessment& assessment = outcome.assessment;
  std::string text = fmt::format("{}: {} jobs at load {:.2f}.\n\n{}\n",
                                 printable(scenario.trace.name), scenario.trace.jobs.size(),
                                 scenario.load, sim::verdict_text(assessment.against_site));
  if (assessment.verdict != HoldoutResult::far_from_real) {
    text += earlier_part_text(outcome) + '\n' + later_part_text(outcome) + '\n';
  }
  text += explanation(outcome) + '\n' + overflows_text(outcome);
  const std::string input = printable(outcome.input);
  const std::string output = printable(outcome.output);
  if (!outcome.difference.empty()) {
    return text + fmt::format("\n--- {}\n+++ {}\n{}", input, output, outcome.difference);
  }
  return text + (input == output ? fmt::format("{} is unchanged.\n", input)
                                 : fmt::format("{} is the same as {}.\n", output, input));
}

std::string outcome_json(const TuneOutcome& outcome) {
  const auto& [verdict, current, all_partitions, candidate, broken, site, overflows] =
      outcome.assessment;
  const SearchRun& run = outcome.run;
  Json guards = Json::object();
  for (const Guard& guard : outcome.goal.guards) {
    guards[std::string(sim::info_of(guard.metric).key)] = guard.allowance;
  }
  Json ranking = Json::array();
  for (const Finding& finding : run.found.ranking) {
    Json& ratios = ranking.emplace_back(choice_json(finding.policy))["ratios"];
    for (const sim::MetricInfo& info : sim::kMetrics) {
      ratios[std::string(info.key)] = finding.ratios[info.metric];
    }
  }
  Json present = contender_json(current);
  present["against_all_partitions"] = changes_json(current, all_partitions);
  Json proposed;
  if (candidate) {
    proposed = contender_json(*candidate);
    proposed["against_current"] = changes_json(*candidate, current);
    proposed["against_all_partitions"] = changes_json(*candidate, all_partitions);
  }
  const std::size_t jobs = outcome.scenario.trace.jobs.size();
  const Json document{{"verdict", name_of(verdict)},
                      {"changed", !outcome.difference.empty()},
                      {"explanation", explanation(outcome)},
                      {"against_site", sim::verdict_json(site)},
                      {"objective", sim::info_of(outcome.goal.objective).key},
                      {"guards", guards},
                      {"load", outcome.scenario.load},
                      {"jobs", {{"earlier", run.earlier_jobs}, {"later", jobs - run.earlier_jobs}}},
                      {"settings_tried", run.found.settings_tried},
                      {"out_of_time", run.found.out_of_time},
                      {"current", present},
                      {"all_partitions", contender_json(all_partitions)},
                      {"candidate", proposed},
                      {"ranking", ranking},
                      {"overflows", overflows_json(overflows)},
                      {"difference", outcome.difference}};
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace shunt::tuning
