// The policies under which each partition is a queue of its own, or all are one queue.
#include "policy_core/policies/learned_intervals.hpp"
#include "policy_core/policies/policy_table.hpp"
#include "policy_core/policies/response_model.hpp"
#include "policy_core/policies/selection.hpp"
#include "sim_harness/planning/prediction.hpp"

namespace shunt::planning {
namespace {

/// The plan that the Router would make.
Plan routers_plan(const Question& question) {
  const Workload workload = question.workload();
  return make_policy(question.config)->plan({question.capacities, &workload, {}});
}

Prediction predict_intervals(const Question& question, const WorkBounds& bounds,
                             const std::vector<Cutoff>& cutoffs) {
  const IntervalSearch search{question.sizes, question.capacities, question.arrival_rate};
  Prediction prediction{.partitions = search.metrics(bounds)};
  for (const Cutoff& cutoff : cutoffs) prediction.cutoffs.push_back(cutoff.size.count());
  return prediction;
}

Prediction predict_best_intervals(const Question& question, IntervalGoal goal) {
  constexpr double kResolution = 1e-9;
  const IntervalSearch search{question.sizes, question.capacities,
                              question.assumed_rate * read_headroom(question.parameters)};
  const WorkBounds bounds = search.best(goal, kResolution);
  return predict_intervals(question, bounds, cutoffs_of(question.sizes.bins(), bounds));
}

/// Allen and Cunneen: the wait is in proportion to the sum of the squared coefficients of variation
/// of gaps and run times. For a partition that gets every n-th job, the first is 1 / n.
void space_arrivals_evenly(const Question& question, Prediction& prediction) {
  const double variation = question.sizes.all().variation();
  for (PartitionIndex p = 0; p < prediction.partitions.size(); ++p) {
    QueueMetrics& metrics = prediction.partitions[p];
    const double factor = (metrics.share + variation * variation) / (1 + variation * variation);
    metrics =
        from_mean_wait(question, p, metrics.share, metrics.utilisation, metrics.wait.mean * factor);
  }
  prediction.note = "approximated as evenly spaced arrivals, which is most accurate at high load";
}

}  // namespace

Prediction predict_fixed_cutoffs(const Question& question) {
  const std::vector<Cutoff> cutoffs = routers_plan(question).cutoffs;
  return predict_intervals(question, bounds_of(question.sizes.bins(), cutoffs), cutoffs);
}

Prediction predict_sita_e(const Question& question) {
  const WorkBounds bounds = equal_load_bounds(question.capacities);
  return predict_intervals(question, bounds, cutoffs_of(question.sizes.bins(), bounds));
}

Prediction predict_sita_opt(const Question& question) {
  return predict_best_intervals(question, read_interval_objective(question.parameters));
}

Prediction predict_sita_fair(const Question& question) {
  return predict_best_intervals(question, IntervalGoal::equal_slowdown);
}

Prediction predict_shares(const Question& question) {
  const Plan plan = routers_plan(question);
  const Workload workload = question.workload();
  const ResponseModel model(question.parameters, question.config.cluster);
  const std::vector<ResponseFunction> responses = model.responses(question.capacities, workload);
  const JobClass& all = question.sizes.all();

  Prediction prediction{.activation_rates = plan.activation_rates};
  for (PartitionIndex p = 0; p < plan.shares.size(); ++p) {
    const Capacity& capacity = question.capacities[p];
    const double share = plan.shares[p];
    if (model.is_plain(p)) {
      prediction.partitions.push_back(queue_metrics(all * share, capacity, question.arrival_rate));
      continue;
    }
    const double rate = share * question.arrival_rate;
    const double service =
        model.is_measured(p)
            ? all.mean_run() / capacity.speed
            : station_of(capacity, all.mean_cpus(), all.mean_work(), 0).service_time;
    prediction.partitions.push_back(from_mean_wait(question, p, share,
                                                   rate / responses[p].saturation_rate,
                                                   std::max(0.0, responses[p](rate) - service)));
  }
  const auto deal = question.parameters.find("deal");
  if (deal && deal->text() == "round-robin") space_arrivals_evenly(question, prediction);
  return prediction;
}

Prediction predict_round_robin(const Question& question) {
  Prediction prediction = predict_shares(question);
  space_arrivals_evenly(question, prediction);
  return prediction;
}

Prediction predict_pooled(const Question& question) {
  const JobClass& all = question.sizes.all();
  const QueueMetrics pooled =
      queue_metrics(all, pooled_capacity(question.capacities), question.arrival_rate);
  Prediction prediction{.note = "approximated as one queue that feeds all CPUs"};
  const std::vector<double> shares = question.capacities.shares();
  for (PartitionIndex p = 0; p < shares.size(); ++p) {
    QueueMetrics& metrics = prediction.partitions.emplace_back(pooled);
    metrics.share = shares[p];
    metrics.mean_response = pooled.wait.mean + all.mean_run() / question.capacities[p].speed;
  }
  return prediction;
}

}  // namespace shunt::planning
