#include "policy_core/policies/probing.hpp"

#include "policy_core/policies/homes.hpp"
#include "policy_core/policies/policy_table.hpp"

namespace shunt {
namespace {

constexpr std::uint64_t kHighestThreshold = 100'000;
constexpr std::string_view kTransferDelayKey = "transfer_delay";

std::vector<double> read_thresholds(const SettingReader& setting, std::size_t partitions) {
  const bool for_all = setting.setting().kind != Setting::Kind::list;
  std::vector<double> thresholds;
  for (const SettingReader& item :
       for_all ? std::vector(partitions, setting) : setting.list(partitions, "one per partition")) {
    thresholds.push_back(static_cast<double>(item.integer(0, kHighestThreshold)));
  }
  return thresholds;
}

std::vector<double> read_probe_weights(const SettingReader& setting, std::size_t partitions) {
  std::vector<double> weights;
  for (const SettingReader& item : setting.list(partitions, "one per partition")) {
    weights.push_back(item.number(0, 1e9));
  }
  if (std::ranges::max(weights) == 0) setting.fail("at least one weight must be above 0");
  return weights;
}

}  // namespace

ProbingRules::ProbingRules(const SettingReader& parameters, const Cluster& cluster)
    : thresholds(cluster.partitions.size(), 0), probe_weights(cluster.partitions.size(), 1) {
  const std::size_t count = cluster.partitions.size();
  if (const auto found = parameters.find("thresholds")) thresholds = read_thresholds(*found, count);
  if (const auto found = parameters.find("probe_weights")) {
    probe_weights = read_probe_weights(*found, count);
    biased = true;
  }
  if (const auto found = parameters.find(kProbeLimitParameter.name)) {
    probe_limit = found->integer(1, kMaxPartitions);
  }
  if (const auto found = parameters.find(kTransferDelayKey)) {
    transfer_delay = found->duration(Seconds{0}, std::chrono::days{365});
  }
  if (const auto found = parameters.find("probe_while_idle")) probe_while_idle = found->boolean();
}

bool ProbingRules::has_room(PartitionIndex partition, const PartitionLoad& load,
                            double cpus) const {
  if (load.waiting_cpus + cpus <= load.idle_cpus) return true;
  // Jobs that fit in the idle CPUs are about to start.
  const double staying = load.waiting_cpus <= load.idle_cpus ? 0 : load.waiting_jobs;
  return staying < thresholds[partition];
}

bool ProbingRules::accepts(PartitionIndex partition, const PartitionLoad& load, double cpus) const {
  if (load.incoming_cpus == 0) return has_room(partition, load, cpus);
  return load.incoming_cpus + load.waiting_cpus + cpus <= load.idle_cpus;
}

std::optional<PartitionIndex> ProbingRules::draw(PartitionSet candidates, Random& random) const {
  double total = 0;
  std::optional<PartitionIndex> drawn;
  for (const PartitionIndex p : candidates) total += probe_weights[p];
  double rest = random.uniform() * total;
  for (const PartitionIndex p : candidates) {
    if (rest >= 0 && probe_weights[p] > 0) drawn = p;
    rest -= probe_weights[p];
  }
  return drawn;
}

std::vector<ParameterInfo> probing_parameters(std::initializer_list<ParameterInfo> more) {
  std::vector<ParameterInfo> all = Homes::parameters();
  all.push_back({"thresholds", "how many jobs may wait: one number, or one per partition",
                 Search::thresholds, 0, 16});
  all.push_back({"probe_weights", "the odds of asking each partition", Search::shares});
  all.push_back({kTransferDelayKey, "in replay and plan, the mean time that a move takes"});
  all.insert(all.end(), more);
  return all;
}

std::optional<ProbingRules> probing_rules(const Config& config) {
  const PolicyChoice& choice = config.policy;
  const PolicyInfo* info = find_policy(choice.name);
  if (info == nullptr ||
      std::ranges::count(info->parameters, kTransferDelayKey, &ParameterInfo::name) == 0) {
    return std::nullopt;
  }
  const Setting mapping{choice.name, "", Setting::Kind::mapping, choice.parameters, choice.line};
  return ProbingRules(SettingReader(mapping, config.file), config.cluster);
}

}  // namespace shunt
