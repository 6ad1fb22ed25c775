#include "sim_harness/reproduce/papers.hpp"

namespace shunt::reproduce {

Findings reproduce_threshold_probing(const Effort& effort);
Findings reproduce_taxonomy(const Effort& effort);

std::span<const Paper> papers() {
  static const std::vector<Paper> table{
      {"threshold-probing",
       "Adaptive Load Sharing in Heterogeneous Systems (Mirchandaney, Towsley and Stankovic, 1989)",
       reproduce_threshold_probing},
      {"load-sharing-taxonomy", "Load Sharing in Distributed Systems (Wang and Morris, 1985)",
       reproduce_taxonomy},
  };
  return table;
}

}  // namespace shunt::reproduce
