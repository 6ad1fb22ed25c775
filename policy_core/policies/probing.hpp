#pragma once

#include "policy_core/policies/policy.hpp"

// What `forward`, `reverse` and `threshold-random` share (Mirchandaney, Towsley and Stankovic).
namespace shunt {

/// The reason of a job that was sent away from its home at submission.
inline constexpr std::string_view kForwardedReason = "home is busy";

struct ProbingRules {
  ProbingRules(const SettingReader& parameters, const Cluster& cluster);

  std::vector<double> thresholds;     ///< T: how many jobs may wait in each partition.
  std::vector<double> probe_weights;  ///< f: the odds that a probe goes to each partition.
  bool biased = false;                ///< Whether the weights were configured.
  std::size_t probe_limit = 2;        ///< The paper calls it Lp.
  Seconds transfer_delay{0};          ///< 1 / gamma: the mean of an exponential time.
  bool probe_while_idle = true;       ///< If false, `reverse` probes once for each job that ends.

  /// Whether the queue would be within its threshold with one more job of this width.
  bool has_room(PartitionIndex partition, const PartitionLoad& load, double cpus) const;
  /// Whether it also takes that job from elsewhere. Room promised to another job is not offered.
  bool accepts(PartitionIndex partition, const PartitionLoad& load, double cpus) const;

  /// One of the candidates by its probe weight; nothing if none has any.
  std::optional<PartitionIndex> draw(PartitionSet candidates, Random& random) const;

  /// Probes up to `probe_limit` of the candidates, and picks evenly among those that agree.
  template <typename Agrees>
  std::optional<PartitionIndex> probe(PartitionSet candidates, Random& random,
                                      const Agrees& agrees) const {
    PartitionList agreeing;
    for (std::size_t sent = 0; sent < probe_limit; ++sent) {
      const auto probed = draw(candidates, random);
      if (!probed) break;
      candidates.erase(*probed);
      if (agrees(*probed)) agreeing.push_back(*probed);
    }
    if (agreeing.empty()) return std::nullopt;
    return agreeing[random.below(agreeing.size())];
  }
};

inline constexpr ParameterInfo kProbeLimitParameter{
    "probe_limit", "how many partitions are asked each time", Search::integer, 1, 8};

/// The parameters of all three policies, followed by `more`.
std::vector<ParameterInfo> probing_parameters(std::initializer_list<ParameterInfo> more);

/// Those of the configured policy, if it is one of the three. Throws InputError.
std::optional<ProbingRules> probing_rules(const Config& config);

}  // namespace shunt
