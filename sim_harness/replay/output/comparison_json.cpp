#include <nlohmann/json.hpp>

#include "policy_core/eligibility/partition_names.hpp"
#include "sim_harness/replay/output/comparison.hpp"
#include "sim_harness/replay/verdict/verdict_text.hpp"

namespace shunt::sim {
namespace {

using Json = nlohmann::ordered_json;

Json service_json(const std::optional<Service>& service) {
  if (!service) return nullptr;
  return {{"name", service->name},
          {"jobs", service->jobs},
          {"mean_wait", service->mean_wait},
          {"mean_bounded_slowdown", service->mean_bounded_slowdown}};
}

Json number_or_null(std::optional<double> number) { return number ? Json(*number) : Json(nullptr); }

Json cutoffs_json(const Plan& plan) {
  Json cutoffs = Json::array();
  for (const Cutoff& cutoff : plan.cutoffs) cutoffs.push_back(cutoff.size.count());
  return cutoffs;
}

Json gpus_json(const std::optional<GpuSummary>& gpus) {
  if (!gpus) return nullptr;
  return {{"jobs", gpus->jobs},
          {"mean_wait", gpus->mean_wait},
          {"other_jobs_mean_wait", number_or_null(gpus->other_jobs_mean_wait)},
          {"gpu_hours", gpus->gpu_hours},
          {"idle_gpu_hours_while_waiting", number_or_null(gpus->idle_gpu_hours_while_waiting)}};
}

Json lost_work_json(const LostWork& lost) {
  return {{"jobs", lost.jobs},
          {"requeued", lost.requeued},
          {"cancelled", lost.cancelled},
          {"lost_cpu_hours", lost.cpu_hours},
          {"lost_gpu_hours", lost.gpu_hours}};
}

Json check_json(const WaitCheck& check) {
  const auto figures = [&](const WaitFigures& waits) -> Json {
    if (check.jobs == 0) return nullptr;
    return {{"mean_wait", waits.mean},
            {"p50_wait", waits.p50},
            {"p99_wait", waits.p99},
            {"max_wait", waits.max}};
  };
  return {{"jobs", check.jobs},
          {"real", figures(check.logged)},
          {"simulated", figures(check.simulated)}};
}

Json reality_json(const Scenario& scenario, const RealityCheck& reality) {
  Json json = check_json(reality.overall);
  for (PartitionIndex p = 0; p < reality.partitions.size(); ++p) {
    Json partition{{"name", label_of(scenario.machine, p)}};
    partition.update(check_json(reality.partitions[p]));
    json["partitions"].push_back(std::move(partition));
  }
  return json;
}

}  // namespace

std::string comparison_json(const Comparison& comparison) {
  const auto& [scenario, scheduler, warm_up, rows, verdict] = comparison;
  const Trace& trace = scenario.trace;
  Json skipped = Json::object();
  for (const auto& [reason, left_out] : trace.skipped) skipped[reason] = left_out.count;
  Json examples = Json::object();
  for (const auto& [reason, left_out] : trace.skipped) examples[reason] = left_out.first;
  Json results = Json::array();
  for (const PolicySummary& row : rows) {
    const Summary& summary = row.summary;
    Json partitions = Json::array();
    for (PartitionIndex p = 0; p < summary.partitions.size(); ++p) {
      partitions.push_back(
          {{"name", label_of(scenario.machine, p)},
           {"utilisation", summary.partitions[p].utilisation},
           {"gpu_utilisation", number_or_null(summary.partitions[p].gpu_utilisation)},
           {"job_share", summary.partitions[p].job_share}});
    }
    Json outcomes = Json::object();
    for (const auto& [outcome, count] : row.reach.outcomes) {
      outcomes[std::string(to_string(outcome))] = count;
    }
    results.push_back({{"policy", row.policy},
                       {"oracle", row.oracle},
                       {"mean_wait", summary.mean_wait},
                       {"p50_wait", summary.p50_wait},
                       {"p99_wait", summary.p99_wait},
                       {"max_wait", summary.max_wait},
                       {"mean_response", summary.mean_response},
                       {"mean_bounded_slowdown", summary.mean_bounded_slowdown},
                       {"worst_user", service_json(summary.worst_user)},
                       {"worst_account", service_json(summary.worst_account)},
                       {"partitions", partitions},
                       {"cutoffs", cutoffs_json(row.final_plan)},
                       {"gpu_cutoffs", cutoffs_json(row.final_gpu_plan.value_or(Plan{}))},
                       {"note", row.final_plan.note},
                       {"largest_jobs_mean_wait", row.largest_jobs_wait},
                       {"outcomes", outcomes},
                       {"overflowed", row.reach.overflowed},
                       {"updates", row.reach.all_updates},
                       {"updates_per_job", row.reach.updates},
                       {"revisions_per_job", row.reach.moves},
                       {"nudges_per_job", row.reach.nudges},
                       {"overlong_limits", row.reach.overlong},
                       {"gpus", gpus_json(summary.gpus)},
                       {"preemption", lost_work_json(summary.lost_work)}});
    if (summary.reality) results.back()["waits"] = reality_json(scenario, *summary.reality);
  }
  const Json document{{"verdict", verdict_json(verdict)},
                      {"jobs",
                       {{"read", trace.rows_read},
                        {"replayed", trace.jobs.size()},
                        {"skipped", skipped},
                        {"warm_up", warm_up}}},
                      {"load", scenario.load},
                      {"scheduler", scheduler},
                      {"results", results},
                      {"first_skipped", examples},
                      {"notes", trace.notes},
                      {"inferences", scenario.inferred.sentences}};
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace shunt::sim
