// The policies under which jobs have a home partition.
#include <fmt/core.h>

#include <cmath>
#include <map>

#include "policy_core/policies/homes.hpp"
#include "policy_core/policies/probing.hpp"
#include "policy_core/queueing/station.hpp"
#include "policy_core/support/duration.hpp"
#include "sim_harness/papers/threshold_probing/probing_model.hpp"
#include "sim_harness/planning/prediction.hpp"

namespace shunt::planning {
namespace {

/// Each partition's part of the jobs, before any moves.
std::vector<double> home_shares(const Question& question) {
  std::vector<double> shares = question.capacities.shares();
  const auto common = Homes(question.parameters, question.config.cluster).common();
  if (common && shares[*common] > 0) {
    std::ranges::fill(shares, 0);
    shares[*common] = 1;
  }
  return shares;
}

/// The partitions that are up, as nodes of the probing model. Alike ones form one class.
struct Nodes {
  Nodes(const Question& question, Probing algorithm, const ProbingRules& rules)
      : system{algorithm, {}, rules.transfer_delay.count()} {
    const JobClass& jobs = question.sizes.all();
    const std::vector<double> shares = home_shares(question);
    for (PartitionIndex p = 0; p < shares.size(); ++p) {
      const Capacity& capacity = question.capacities[p];
      if (capacity.rate() == 0) continue;
      const Station station = station_of(capacity, jobs.mean_cpus(), jobs.mean_work(), 1);
      const double servers = std::max(1.0, std::round(station.servers));
      const bool by_capacity = algorithm == Probing::random && !rules.biased;
      add(p, {shares[p] * question.assumed_rate, servers / station.saturation_rate(),
              static_cast<std::size_t>(rules.thresholds[p]),
              by_capacity ? capacity.rate() : rules.probe_weights[p], 1,
              static_cast<std::size_t>(servers)});
    }
    system.probe_limit = std::min(rules.probe_limit, class_of.size() - 1);
    // Without an interval there is a poll at every submission and every end.
    const double interval = question.config.poll_interval.count();
    const double poll_rate = interval > 0 ? 1 / interval : 2 * question.arrival_rate;
    if (rules.probe_while_idle) system.idle_probe_rate = poll_rate;
  }

  void add(PartitionIndex partition, const NodeClass& node) {
    const auto traits = [](const NodeClass& c) {
      return std::tie(c.arrival_rate, c.service_time, c.threshold, c.probe_weight, c.servers);
    };
    const auto alike = std::ranges::find(system.classes, traits(node), traits);
    class_of[partition] = static_cast<std::size_t>(alike - system.classes.begin());
    if (alike == system.classes.end()) return system.classes.push_back(node);
    ++alike->nodes;
  }

  bool can_share() const {
    const auto probed = [](const NodeClass& node) { return node.probe_weight > 0; };
    return class_of.size() > 1 && std::ranges::any_of(system.classes, probed);
  }

  /// A solution takes time in proportion to the servers, so large clusters get a shorter search.
  std::size_t affordable_solutions() const {
    std::size_t levels = 0;
    for (const NodeClass& node : system.classes) levels += node.servers + 8;
    return 3 + 30'000 / levels;
  }

  ProbingSystem system;
  std::map<PartitionIndex, std::size_t> class_of;
};

std::string probing_note(const Question& question, const ProbingSystem& system, bool searched) {
  const auto words = [](double response) {
    return std::isinf(response) ? "unstable" : format_rough_duration(Seconds{response});
  };
  return fmt::format(
      "{}the model is optimistic for few partitions; with exponential run times, wait + run is {} "
      "if no job moves and {} with one common queue{}",
      searched ? "at the best thresholds found; " : "", words(unshared_response(system.classes)),
      words(pooled_response(system.classes)),
      question.parameters.find("homes") ? "; the model ignores 'homes'" : "");
}

/// Each class's mean time in the queue. The model has so many nodes that they are never all busy at
/// once, so for a few it can promise less than one common queue would give. So the times are raised
/// until their mean is that of the common queue.
std::vector<double> queueing_times(const ProbingSystem& system, const ProbingSolution& solution) {
  std::vector<double> times;
  double rate = 0;
  double queued = 0;
  double servers = 0;
  double capacity = 0;
  for (std::size_t c = 0; c < system.classes.size(); ++c) {
    const NodeClass& node = system.classes[c];
    const ClassFlows& flows = solution.classes[c];
    const auto count = static_cast<double>(node.nodes);
    times.push_back(std::max(0.0, flows.mean_response - node.service_time - flows.mean_transfer));
    rate += count * node.arrival_rate;
    queued += count * flows.throughput * times.back();
    servers += count * static_cast<double>(node.servers);
    capacity += count * static_cast<double>(node.servers) / node.service_time;
  }
  const double shortfall = Station{servers, servers / capacity}.mean_wait(rate) - queued / rate;
  for (double& time : times) time += std::max(0.0, shortfall);
  return times;
}

}  // namespace

Prediction predict_by_source(const Question& question) {
  Prediction prediction{
      .note =
          question.parameters.find("home")
              ? "assumes that all jobs belong to the partition that 'home' names"
              : "assumes that each partition's users submit work in proportion to its capacity"};
  const std::vector<double> shares = home_shares(question);
  for (PartitionIndex p = 0; p < shares.size(); ++p) {
    prediction.partitions.push_back(queue_metrics(question.sizes.all() * shares[p],
                                                  question.capacities[p], question.arrival_rate));
  }
  return prediction;
}

Prediction predict_probing(const Question& question) {
  const std::string& policy = question.config.policy.name;
  const Probing away = policy == "forward" ? Probing::forward : Probing::random;
  Nodes nodes(question, policy == "reverse" ? Probing::reverse : away,
              ProbingRules(question.parameters, question.config.cluster));
  Prediction prediction = predict_by_source(question);
  if (!nodes.can_share()) return prediction;

  ProbingSystem& system = nodes.system;
  const bool searched = !question.parameters.find("thresholds");
  if (searched) system = with_optimal_thresholds(system, nodes.affordable_solutions());
  for (NodeClass& node : system.classes) {
    node.arrival_rate *= question.arrival_rate / question.assumed_rate;
  }
  const bool overloaded = question.arrival_rate * question.sizes.all().mean_work() >=
                          kFullLoad * question.capacities.total_rate();
  const ProbingSolution solution = overloaded ? ProbingSolution{} : solve_probing(system);
  prediction.note = probing_note(question, system, searched);
  prediction.thresholds.resize(question.capacities.size());
  const auto queued =
      solution.classes.empty() ? std::vector<double>{} : queueing_times(system, solution);
  const double variation = question.sizes.all().variation();
  for (const auto& [p, c] : nodes.class_of) {
    const NodeClass& node = system.classes[c];
    QueueMetrics& metrics = prediction.partitions[p];
    prediction.thresholds[p] = static_cast<double>(node.threshold);
    if (solution.classes.empty()) {
      metrics = from_mean_wait(question, p, metrics.share, metrics.utilisation, kInfinite);
      continue;
    }
    const ClassFlows& flows = solution.classes[c];
    // The model assumes exponential run times. For others, the time in the queue is scaled as for
    // M/G/c.
    metrics =
        from_mean_wait(question, p, flows.throughput / question.arrival_rate,
                       flows.throughput * node.service_time / static_cast<double>(node.servers),
                       flows.mean_transfer + queued[c] * (1 + variation * variation) / 2);
  }
  return prediction;
}

}  // namespace shunt::planning
