#include "sim_harness/replay/schedulers/slurm/preemptible_jobs.hpp"

#include <algorithm>

namespace shunt::sim {
namespace {

bool ends_the_run(Preemption fate) { return fate >= Preemption::requeue; }

}  // namespace

PreemptibleJobs::PreemptibleJobs(const SchedulerModel& model, const Cluster& cluster,
                                 const Machine& machine,
                                 std::span<const ScheduledPartition> partitions)
    : model_(model),
      cluster_(cluster),
      partitions_(partitions),
      threats_(partitions.size()),
      reach_(partitions.size()) {
  if (by_qos()) {
    for (PartitionIndex p = 0; p < partitions.size(); ++p) threats_[p] = machine.overlapping(p);
    for (const ScheduledQos& high : model.qos) {
      for (const std::string& name : high.preempts) {
        const auto low = std::ranges::find(model.qos, name, &ScheduledQos::name);
        if (low != model.qos.end() && ends_the_run(fate_of(0, &*low))) {
          preemptors_[&*low].push_back(&high);
        }
      }
    }
    possible_ = !preemptors_.empty();
    return;
  }
  // A file that was written by hand may give no tiers, and only say which partitions preempt.
  const bool has_tiers = std::ranges::any_of(
      partitions, [&](const ScheduledPartition& each) { return each.tier != partitions[0].tier; });
  for (PartitionIndex low = 0; low < partitions.size(); ++low) {
    if (!ends_the_run(fate_of(low, nullptr))) continue;
    for (const PartitionIndex high : machine.overlapping(low)) {
      const PartitionTerms& terms = cluster.partitions[high].terms;
      if (has_tiers ? partitions[high].tier > partitions[low].tier
                    : terms.preempts && terms.preemptible == Preemption::none) {
        threats_[low].insert(high);
        possible_ = true;
      }
    }
  }
}

Preemption PreemptibleJobs::fate_of(PartitionIndex partition, const ScheduledQos* qos) const {
  const PreemptionSettings& settings = model_.preemption;
  if (settings.by == PreemptionSettings::Basis::tier) {
    return cluster_.partitions[partition].terms.preemptible;
  }
  return by_qos() && qos != nullptr ? qos->preempt_mode.value_or(settings.mode) : Preemption::none;
}

bool PreemptibleJobs::add(const Run& run) {
  if (threats_[run.partition].empty() || (by_qos() && !preemptors_.contains(run.qos))) return false;
  const double rank = by_qos() ? run.qos->priority : partitions_[run.partition].tier;
  const Order order = model_.preemption.youngest_first ? Order{-run.start, 0, run.job}
                                                       : Order{rank, run.nodes, run.job};
  runs_.emplace(order, run);
  order_of_.emplace(run.job, order);
  for (const PartitionIndex p : threats_[run.partition]) reach_[p] += run.cpus;
  return true;
}

void PreemptibleJobs::remove(JobIndex job) {
  const auto order = order_of_.extract(job);
  if (order.empty()) return;
  const Run run = runs_.extract(order.mapped()).mapped();
  for (const PartitionIndex p : threats_[run.partition]) reach_[p] -= run.cpus;
}

std::vector<JobIndex> PreemptibleJobs::open_to(PartitionIndex partition, const ScheduledQos* qos,
                                               double now) const {
  std::vector<JobIndex> jobs;
  if (by_qos() && (qos == nullptr || qos->preempts.empty())) return jobs;
  for (const auto& [order, run] : runs_) {
    if (threats_[run.partition].contains(partition) &&
        run.start + model_.preemption.exempt_time.count() <= now &&
        (!by_qos() || std::ranges::count(preemptors_.at(run.qos), qos) > 0)) {
      jobs.push_back(run.job);
    }
  }
  return jobs;
}

}  // namespace shunt::sim
