#include "sim_harness/papers/taxonomy/taxonomy_figure.hpp"

namespace shunt::reproduce {

Findings reproduce_taxonomy(const Effort& effort) {
  Findings findings;
  sharing::compare_over_all_jobs(effort, findings);
  sharing::compare_worst_sources(effort, findings);
  sharing::compare_with_overhead(effort, findings);
  sharing::check_formulas(effort, findings);
  findings.remarks = {
      "Figures 2 to 14 are missing from the scan, so the claims are the rankings in the text. For "
      "a ranking, ours is the ratio of the two neighbours whose order is least sure. For Appendix "
      "B and Table II, the paper's column holds the value of the formula. Where the text has only "
      "words, such as 'degrades rapidly', the bound is ours.",
      "The text gives 2 sources and 3 servers for Figure 2, and they are used throughout. It does "
      "not give the imbalance of Figure 4, the variability of the hyperexponential service (here a "
      "coefficient of variation of 2), or the loads and overheads of Figures 11 to 14.",
      "In B.3 the scan prints a fraction as two equations. In B.1 the product should leave out "
      "the source that the sum is at."};
  return findings;
}

}  // namespace shunt::reproduce
