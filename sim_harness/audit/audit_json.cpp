#include <nlohmann/json.hpp>

#include "sim_harness/audit/output.hpp"

// A figure that does not exist is null, which is also how the library writes one that is not
// finite.
namespace shunt::audit {
namespace {

using Json = nlohmann::ordered_json;

/// In the order of Conclusion, of Method and of Source.
constexpr std::array kVerdictKeys{
    "nothing_to_compare", "too_little_data", "no_clear_change", "gain", "loss",
    "load_changed",       "not_by_shunt"};
constexpr std::array kMethodKeys{"none", "trial", "before_after"};
constexpr std::array kSourceKeys{"date", "notes", "configuration", "history"};

/// Not an ordered object, whose every insertion is a search.
Json tally_json(const Tally& tally) {
  Json parts = Json::object();
  for (const auto& [key, jobs] : tally.by) {
    parts.get_ref<Json::object_t&>().emplace_back(key, jobs);
  }
  return parts;
}

Json actions_json(const Actions& actions) {
  return {{"total", actions.jobs},
          {"routed", actions.routed.total},
          {"shadowed", actions.shadowed.total},
          {"left_alone", actions.left_alone.total},
          {"without_note", actions.without_note.total},
          {"revised", actions.revised.total},
          {"nudged", actions.nudged},
          {"nudged_in_shadow", actions.nudged_in_shadow},
          {"outside_home", actions.outside_home.total},
          {"unknown_home", actions.unknown_home},
          {"unfinished", actions.unfinished},
          {"cancelled", actions.cancelled},
          {"outside_home_in", tally_json(actions.outside_home)},
          {"reasons",
           {{"routed", tally_json(actions.routed)},
            {"shadowed", tally_json(actions.shadowed)},
            {"left_alone", tally_json(actions.left_alone)},
            {"without_note", tally_json(actions.without_note)},
            {"revised", tally_json(actions.revised)}}}};
}

Json change_json(const Change& change) {
  return {
      {"without", change.mean.without},
      {"with", change.mean.with},
      {"ratio", change.blocks > 0 ? Json(change.ratio.value) : Json()},
      {"interval", change.ratio.bounded() ? Json{change.ratio.low, change.ratio.high} : Json()}};
}

Json figure_json(const Figure& figure) {
  Json json = change_json(figure.overall);
  json["typical"] = change_json(figure.typical);
  return json;
}

Json group_json(const Group& group) {
  Json json{{"name", group.name},
            {"jobs", {{"without", group.jobs.without}, {"with", group.jobs.with}}},
            {"waiting", figure_json(group.waiting)}};
  for (const sim::Metric metric : kAuditedMetrics) {
    json[std::string(sim::info_of(metric).key)] = change_json(group.by_arrival[metric].overall);
  }
  return json;
}

Json groups_json(const std::vector<Group>& groups) {
  Json json = Json::array();
  for (const Group& group : groups) json.push_back(group_json(group));
  return json;
}

Json costs_json(const Costs& costs) {
  return {{"mean_run", change_json(costs.run.overall)},
          {"never_started_per_1000", change_json(costs.never_started.overall)},
          {"hours_lost_to_speed_per_day", change_json(costs.hours_lost_to_speed)},
          {"preempted_cpu_hours_per_day", change_json(costs.preempted_cpu_hours)}};
}

Json gpus_json(const GpuFigures& gpus) {
  const std::optional<Change>& idle = gpus.idle_hours_while_waiting;
  return {{"installed", gpus.installed > 0 ? Json(std::llround(gpus.installed)) : Json()},
          {"in_use", change_json(gpus.in_use)},
          {"hours_used_per_day", change_json(gpus.hours_used)},
          {"idle_hours_while_waiting_per_day", idle ? change_json(*idle) : Json()},
          {"gpu_jobs", group_json(gpus.gpu_jobs)},
          {"other_jobs", group_json(gpus.other_jobs)}};
}

Json comparison_json(const AuditLog& log, const Audit& audit) {
  const Design& design = audit.design;
  if (design.method == Method::none) return nullptr;
  const Figures& figures = audit.figures;
  const bool trial = design.method == Method::trial;
  Json periods = Json::array();
  for (std::size_t i = 0; i < design.periods.size(); ++i) {
    periods.push_back({{"start", design.periods[i].start},
                       {"end", design.periods[i].end},
                       {"with_shunt", design.periods[i].with_shunt},
                       {"mean_wait", figures.periods[i].waiting.mean()},
                       {"mean_bounded_slowdown", figures.periods[i].slowdown}});
  }
  Json all = group_json(figures.all);
  all["typical_slowdown"] = change_json(figures.all.by_arrival[sim::Metric::slowdown].typical);
  all["p99_wait"] = {{"without", figures.p99_wait.without}, {"with", figures.p99_wait.with}};
  return {{"since", trial ? Json() : Json(design.since)},
          {"period", trial ? Json(design.period_length) : Json()},
          {"periods_from", kSourceKeys.at(static_cast<std::size_t>(design.source))},
          {"dates_known", !design.dates_unknown},
          {"settings_changed", design.settings_changed ? Json(*design.settings_changed) : Json()},
          {"washout", design.washout},
          {"all", all},
          {"load",
           {{"jobs_per_day", change_json(figures.load.jobs)},
            {"cpu_hours_per_day", change_json(figures.load.cpu_hours)},
            {"gpu_hours_per_day", change_json(figures.load.gpu_hours)}}},
          {"costs", costs_json(figures.costs)},
          {"gpus", figures.gpus ? gpus_json(*figures.gpus) : Json()},
          {"largest", group_json(figures.largest)},
          {"by_size", groups_json(figures.by_size)},
          {"partition_is", log.by_home ? "home" : "where_it_ran"},
          {"by_partition", groups_json(figures.by_partition)},
          {"by_user", groups_json(figures.by_user)},
          {"periods", periods}};
}

}  // namespace

std::string audit_json(const AuditReport& report) {
  const auto& [log, audit, wording, prediction] = report;
  Json predicted;
  if (prediction) {
    predicted = {{"ratio", prediction->value}, {"interval", {prediction->low, prediction->high}}};
  }
  const Json document{{"verdict", kVerdictKeys.at(static_cast<std::size_t>(audit.verdict))},
                      {"headline", wording.headline},
                      {"advice", wording.advice},
                      {"run_longer", audit.more_time > 0 ? Json(audit.more_time) : Json()},
                      {"method", kMethodKeys.at(static_cast<std::size_t>(audit.design.method))},
                      {"predicted_mean_wait", predicted},
                      {"jobs", actions_json(log.actions)},
                      {"comparison", comparison_json(log, audit)},
                      {"notes", wording.method}};
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace shunt::audit
