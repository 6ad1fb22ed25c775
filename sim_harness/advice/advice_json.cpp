#include <nlohmann/json.hpp>

#include "sim_harness/advice/output.hpp"
#include "sim_harness/advice/wording.hpp"
#include "sim_harness/replay/verdict/verdict_text.hpp"

namespace shunt::advice {
namespace {

using Json = nlohmann::ordered_json;

double in_hours(double seconds) { return seconds / 3600; }

template <typename Items, typename Convert>
Json list_json(const Items& items, Convert convert) {
  Json list = Json::array();
  for (const auto& item : items) list.push_back(convert(item));
  return list;
}

Json group_json(const waiting::Group& group) {
  Json json;
  if (!group.name.empty()) json["name"] = group.name;
  json["jobs"] = group.started;
  json["mean_wait"] = group.mean_wait();
  json["job_hours"] = in_hours(group.split.total());
  for (const waiting::Cause cause : waiting::kCauses) {
    json["causes"][std::string(key_of(cause))] = group.split.share(cause);
  }
  return json;
}

Json pair_json(const waiting::IdlePair& pair, const waiting::Waiting& waiting) {
  return {{"from", pair.from},
          {"to", pair.to},
          {"gpu_jobs", pair.gpu_jobs},
          {"job_hours", in_hours(pair.seconds)},
          {"share", waiting.share(pair.seconds)}};
}

Json waiting_json(const waiting::Waiting& waiting) {
  const auto unstarted = [](const waiting::Unstarted& jobs) {
    return Json{{"jobs", jobs.jobs}, {"job_hours", in_hours(jobs.seconds)}};
  };
  Json json = group_json(waiting.all);
  json["by_node"] = waiting.by_node;
  json["cancelled"] = unstarted(waiting.cancelled);
  json["still_waiting"] = unstarted(waiting.still_waiting);
  json["gpu_jobs"] = group_json(waiting.gpu_jobs);
  json["idle_gpu_hours"] =
      waiting.idle_gpu_seconds ? Json(in_hours(*waiting.idle_gpu_seconds)) : Json();
  json["limits"] = list_json(waiting.limits, [&](const waiting::BindingLimit& limit) {
    return Json{{"name", limit.name},
                {"per_user", limit.per_user},
                {"inferred", limit.from_the_log},
                {"users", limit.users},
                {"job_hours", in_hours(limit.seconds)},
                {"share", waiting.share(limit.seconds)}};
  });
  json["pairs"] = list_json(waiting.pairs, [&](auto& pair) { return pair_json(pair, waiting); });
  json["partitions"] = list_json(waiting.partitions, group_json);
  json["users"] = list_json(waiting.users, group_json);
  return json;
}

Json prediction_json(const std::optional<Prediction>& prediction) {
  if (!prediction) return {{"mean_wait", nullptr}};
  const auto partition_json = [](const PartitionWaits& waits) {
    return Json{{"name", waits.name},
                {"mean_wait_before", waits.before},
                {"mean_wait_after", waits.after},
                {"mean_wait", sim::ratio_json(waits.ratio)}};
  };
  const sim::LostWork& before = prediction->lost_before;
  const sim::LostWork& after = prediction->lost_after;
  return {{"mean_wait", sim::ratio_json(prediction->mean_wait)},
          {"later_mean_wait", sim::ratio_json(prediction->later_mean_wait)},
          {"mean_bounded_slowdown", sim::ratio_json(prediction->slowdown)},
          {"mean_wait_before", prediction->wait_before},
          {"mean_wait_after", prediction->wait_after},
          {"hours_saved", in_hours(prediction->seconds_saved)},
          {"partitions", list_json(prediction->partitions, partition_json)},
          {"losing_users", sim::groups_json(prediction->losing_users)},
          {"more_cpu_hours_lost", after.cpu_hours - before.cpu_hours},
          {"more_gpu_hours_lost", after.gpu_hours - before.gpu_hours}};
}

Json change_json(const tuning::Change& change) {
  Json json{{"change", name_of(change.kind)}};
  if (!change.from.empty()) json["from"] = change.from;
  if (!change.to.empty()) json["to"] = change.to;
  json["yaml"] = yaml_lines(change);
  return json;
}

Json recommendation_json(const Recommendation& each, const waiting::Waiting& waiting) {
  Json json = change_json(each.change);
  json["sentence"] = sentence_of(each);
  json.update(prediction_json(each.prediction));
  json["confirm"] = each.change.confirm;
  if (!each.prediction) json["why_no_prediction"] = each.why_no_prediction;
  if (each.opportunity) json["opportunity"] = pair_json(*each.opportunity, waiting);
  if (each.with_short_guests) {
    json["with_short_guests"] = prediction_json(each.with_short_guests);
    json["with_short_guests"]["max_guest_time"] = each.change.guest_time.count();
  }
  return json;
}

Json check_json(const sim::WaitCheck& waits) {
  return {{"jobs", waits.jobs},
          {"real_mean_wait", waits.logged.mean},
          {"simulated_mean_wait", waits.simulated.mean},
          {"fidelity", waits.far_apart() ? "far" : "near"}};
}

Json replay_json(const ReplayCheck& replay) {
  Json json = check_json(replay.overall);
  json["earlier_jobs"] = replay.earlier_jobs;
  json["later_jobs"] = replay.later_jobs;
  json["things_inferred"] = replay.things_inferred;
  json["inferred"] = replay.inferred;
  json["to_supply"] = replay.to_supply;
  json["partitions"] = list_json(replay.partitions, [](const auto& partition) {
    Json entry{{"name", partition.first}};
    entry.update(check_json(partition.second));
    return entry;
  });
  return json;
}

}  // namespace

std::string advice_json(const Advice& advice) {
  const auto recommended = [&](auto& each) { return recommendation_json(each, advice.waiting); };
  const auto rejected = [](const Rejection& rejection) {
    Json json = change_json(rejection.change);
    json["verdict"] = name_of(rejection.verdict);
    json["mean_wait"] = sim::ratio_json(rejection.mean_wait);
    json["later_mean_wait"] = sim::ratio_json(rejection.later_mean_wait);
    return json;
  };
  const Json document{{"finding", headline(advice)},
                      {"waiting", waiting_json(advice.waiting)},
                      {"recommendations", list_json(advice.recommendations, recommended)},
                      {"together", advice.together ? prediction_json(advice.together) : Json()},
                      {"not_recommended", list_json(advice.rejections, rejected)},
                      {"changes_tried", advice.changes_tried},
                      {"out_of_time", advice.out_of_time},
                      {"replay", advice.replay ? replay_json(*advice.replay) : Json()},
                      {"notes", advice.notes}};
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace shunt::advice
