#include "sim_harness/papers/papers.hpp"

namespace shunt::reproduce {

Findings reproduce_size_intervals(const Effort& effort);
Findings reproduce_min_max(const Effort& effort);
Findings reproduce_future_effect(const Effort& effort);
Findings reproduce_threshold_probing(const Effort& effort);
Findings reproduce_taxonomy(const Effort& effort);

std::span<const Paper> papers() {
  static const std::vector<Paper> table{
      {"size-intervals",
       "On Choosing a Task Assignment Policy for a Distributed Server System (Harchol-Balter, "
       "Crovella and Murta)",
       reproduce_size_intervals},
      {"min-max",
       "A Fair Workload Allocation Policy for Heterogeneous Systems (Georgiadis, Nikolaou and "
       "Thomasian)",
       reproduce_min_max},
      {"future-effect", "The future effect in routing to servers of different speeds",
       reproduce_future_effect},
      {"threshold-probing",
       "Adaptive Load Sharing in Heterogeneous Systems (Mirchandaney, Towsley and Stankovic)",
       reproduce_threshold_probing},
      {"load-sharing-taxonomy", "Load Sharing in Distributed Systems (Wang and Morris)",
       reproduce_taxonomy},
  };
  return table;
}

}  // namespace shunt::reproduce
