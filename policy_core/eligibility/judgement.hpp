#pragma once

#include <string>
#include <string_view>

#include "policy_core/eligibility/obstacle.hpp"
#include "policy_core/eligibility/submitter.hpp"
#include "shunt/cluster.hpp"
#include "shunt/job.hpp"

namespace shunt {

/// One job against one partition. The rest is filled in as far as the judging got.
struct Judgement {
  Obstacle obstacle = Obstacle::none;
  Seconds limit{};                ///< What the job would be given there, stretch included.
  Seconds ceiling = kUnlimited;   ///< The most that it could be given.
  std::uint32_t association = 0;  ///< See Standing.
  std::string_view detail;
  const AccountingLimit* broken = nullptr;
  std::string_view qos;      ///< That the job would have there, if that is known.
  bool gives_qos = false;    ///< Whether it would have it from Shunt.
  Term term{};               ///< With Obstacle::worse_terms.
  bool preemptible = false;  ///< The job has more to lose by preemption there than at home.
};

inline bool is_open(const Judgement& judgement) { return judgement.obstacle == Obstacle::none; }

/// The obstacle in words, as a clause about the partition.
std::string describe(const Judgement& judgement, const JobRequest& job, const Cluster& cluster,
                     const Partition& partition);

}  // namespace shunt
