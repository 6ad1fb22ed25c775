#include "sim_harness/papers/size_intervals/size_intervals.hpp"

namespace shunt::reproduce {
namespace intervals {
namespace {

Capacity equal_hosts(std::size_t count) {
  return {.cpus = static_cast<double>(count), .own_cpus = static_cast<double>(count)};
}

}  // namespace

System System::with_alpha(double alpha) { return {bounded_pareto_with_mean(3000, 1e10, alpha)}; }

double System::arrival_rate() const { return load * static_cast<double>(hosts) / mean_of(sizes); }

std::vector<double> System::cutoffs() const {
  std::vector<double> ends = even_steps(0, 1, static_cast<int>(hosts));
  for (double& end : ends) end = size_at_work(sizes, end);
  return ends;
}

JobClass System::jobs_of(std::size_t host) const {
  const std::vector<double> ends = cutoffs();
  return jobs_between(sizes, ends[host], ends[host + 1]);
}

std::vector<QueueMetrics> System::sita_e_hosts() const {
  std::vector<QueueMetrics> metrics;
  for (std::size_t host = 0; host < hosts; ++host) {
    metrics.push_back(queue_metrics(jobs_of(host), equal_hosts(1), arrival_rate()));
  }
  return metrics;
}

QueueMetrics System::sita_e() const { return overall_metrics(sita_e_hosts()); }

QueueMetrics System::random() const { return System{sizes, 1, load}.dynamic(); }

QueueMetrics System::dynamic() const {
  return queue_metrics(jobs_between(sizes, sizes.smallest, sizes.largest), equal_hosts(hosts),
                       arrival_rate());
}

}  // namespace intervals

Findings reproduce_size_intervals(const Effort& effort) {
  Findings findings;
  intervals::analyse(findings);
  intervals::simulate(effort, findings);
  findings.remarks = {
      "The figures are missing from the scan, so the claims are those of the text. Dynamic is "
      "least-work; SITA-E is simulated with Theorem 3's cutoffs unless it is called learned.",
      "For Figure 4 the paper measures one arrival after 400,000, in each of 400 runs. Our curves "
      "average the last quarter of each run, which estimates nearly the same with far fewer runs. "
      "The quick form stops at 40,000 arrivals; --full --runs 400 has the paper's length and "
      "number.",
      "Theorem 5's lines for var(W) and var(S) are garbled in the scan. We take the second moment "
      "less the squared mean."};
  return findings;
}

}  // namespace shunt::reproduce
