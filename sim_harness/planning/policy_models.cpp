#include "sim_harness/planning/prediction.hpp"

namespace shunt::planning {

// In queue_models.cpp.
Prediction predict_pooled(const Question& question);
Prediction predict_fixed_cutoffs(const Question& question);
Prediction predict_sita_e(const Question& question);
Prediction predict_sita_opt(const Question& question);
Prediction predict_sita_fair(const Question& question);
Prediction predict_shares(const Question& question);
Prediction predict_round_robin(const Question& question);
// In sharing_models.cpp.
Prediction predict_by_source(const Question& question);
Prediction predict_probing(const Question& question);

std::span<const PolicyModel> policy_models() {
  static const std::vector<PolicyModel> table{
      {"all-partitions", predict_pooled},
      {"fixed-cutoffs", predict_fixed_cutoffs},
      {"sita-e", predict_sita_e},
      {"sita-opt", predict_sita_opt, true},
      {"sita-fair", predict_sita_fair, true},
      {"min-max", predict_shares, true},
      {"min-mean", predict_shares, true},
      {"proportional", predict_shares},
      {"random", predict_shares},
      {"round-robin", predict_round_robin},
      {"least-work", predict_pooled},
      {"by-source", predict_by_source},
      {"forward", predict_probing, true},
      {"threshold-random", predict_probing, true},
      {"reverse", predict_probing, true},
  };
  return table;
}

QueueMetrics from_mean_wait(const Question& question, PartitionIndex partition, double share,
                            double utilisation, double mean_wait) {
  if (share == 0) return {};
  const JobClass& all = question.sizes.all();
  return {.share = share,
          .utilisation = utilisation,
          .mean_response = mean_wait + all.mean_run() / question.capacities[partition].speed,
          .wait = {mean_wait, kUnknown},
          .queue_length = {question.arrival_rate * share * mean_wait, kUnknown},
          .slowdown = {mean_wait * all.inverse_run, kUnknown}};
}

}  // namespace shunt::planning
