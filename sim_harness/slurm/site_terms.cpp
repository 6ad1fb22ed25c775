#include "sim_harness/slurm/site_terms.hpp"

namespace shunt::site {
namespace {

/// Enough of a partition for worse_terms(), with what the plugin would learn from accounting.
Partition with_terms_of_its_qos(const Site& site, const SitePartition& each) {
  const Partition& whole = each.partition;
  Partition bare{.name = whole.name.empty() ? "an ordinary partition" : whole.name,
                 .limits = whole.limits,
                 .terms = whole.terms,
                 .allow = whole.allow};
  bare.limits.exclusive |= each.whole_sockets;
  const std::string paired = whole.qos.empty() ? paired_qos(whole) : whole.qos;
  const auto found = site.qos.find(paired.empty() ? "normal" : paired);
  if (found == site.qos.end()) return bare;

  const QosRecord& qos = found->second;
  PartitionTerms& terms = bare.terms;
  if (terms.billing.empty()) terms.billing = {{"cpu", 1}};
  for (BillingWeight& weight : terms.billing) weight.weight *= qos.usage_factor;
  if (site.preempts_by == PreemptionBasis::qos) {
    terms.preemptible = qos.when_preempted;
    terms.preempts = !qos.preempts.empty();
  }
  return bare;
}

}  // namespace

std::string paired_qos(const Partition& partition) {
  const std::vector<std::string>& admitted = partition.access.qos.allow;
  return admitted.size() == 1 && admitted.front() != "normal" ? admitted.front() : "";
}

std::vector<WorseTerm> worse_terms_at(const Site& site, const SitePartition& home,
                                      const SitePartition& other) {
  return worse_terms(with_terms_of_its_qos(site, home), with_terms_of_its_qos(site, other));
}

}  // namespace shunt::site
