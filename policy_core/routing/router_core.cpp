#include "policy_core/routing/router_core.hpp"

#include <cmath>

#include "policy_core/learning/saved_state.hpp"
#include "policy_core/policies/policy_table.hpp"
#include "policy_core/support/input_error.hpp"

namespace shunt {
namespace {

const Cluster& checked_cluster(const Cluster& cluster, const std::string& file) {
  if (cluster.partitions.empty() || cluster.partitions.size() > kMaxPartitions) {
    throw InputError(file, 0, "expected from 1 to 64 partitions");
  }
  for (const Partition& partition : cluster.partitions) {
    const auto known = [&](std::size_t group) { return group < cluster.groups.size(); };
    if (!(partition.speed > 0 && std::isfinite(partition.speed)) ||
        !std::ranges::all_of(partition.groups, known)) {
      throw InputError(file, 0, "partition " + partition.name + ": bad speed or node group");
    }
  }
  return cluster;
}

std::vector<std::string> partition_names(const Cluster& cluster) {
  std::vector<std::string> names;
  names.reserve(cluster.partitions.size());
  for (const Partition& partition : cluster.partitions) names.push_back(partition.name);
  return names;
}

std::string_view measure_name(SizeMeasure measure) {
  return kSizeMeasureNames.at(static_cast<std::size_t>(measure));
}

}  // namespace

Router::Core::Core(const Config& config)
    : policy_(make_policy(config)),
      info_(find_policy(config.policy.name)),
      layout_(std::make_shared<Layout>(checked_cluster(config.cluster, config.file))),
      sizer_(size_measure_for(*info_, config.size), config.default_time_limit,
             config.size == SizeMeasure::actual),
      view_(capacities()),
      dealer_{Random(config.seed), std::vector<double>(capacities().size())},
      learner_(config.learning),
      ledger_(capacities()),
      transfer_random_(~config.seed) {
  replan(Seconds{0}, {});
}

std::shared_ptr<const Router::Core::Layout> Router::Core::layout() const {
  const std::scoped_lock lock(mutex_);
  return layout_;
}

Decision Router::Core::route(const JobRequest& job, Seconds now) {
  const auto snapshot = layout();
  const PartitionSet eligible = snapshot->eligibility.eligible(job);
  const std::scoped_lock lock(mutex_);
  const JobSize size = sizer_.measure(job);
  const Decision decision = decide(job, size, eligible, *snapshot, dealer_);
  if (info_->uses_load && !decision.partitions.empty()) {
    view_.add({now, decision.partitions, static_cast<double>(job.array_tasks),
               static_cast<double>(std::max(job.cpus, 1U)), size.expected_run},
              snapshot->capacities);
  }
  return decision;
}

Decision Router::Core::preview(const JobRequest& job) const {
  const auto snapshot = layout();
  const PartitionSet eligible = snapshot->eligibility.eligible(job);
  const std::scoped_lock lock(mutex_);
  Dealer dealer = dealer_;
  return decide(job, sizer_.measure(job), eligible, *snapshot, dealer);
}

Decision Router::Core::decide(const JobRequest& job, const JobSize& size, PartitionSet eligible,
                              const Layout& layout, Dealer& dealer) const {
  if (eligible.empty()) return {.reason = "no eligible partition", .size = size.size};
  const Choice choice =
      info_->uses_load && !load_known_
          ? Choice{layout.capacities.fastest_first().only(eligible), "no live data"}
          : policy_->choose({job, size.size, size.expected_run, eligible, layout.capacities,
                             view_.loads(), plan_, dealer});
  Decision decision{choice.partitions, choice.reason, size.size};
  decision.time_limit = layout.eligibility.settle_limit(job, decision.partitions);
  return decision;
}

Plan Router::Core::plan() const {
  const std::scoped_lock lock(mutex_);
  return plan_;
}

std::vector<PartitionLoad> Router::Core::loads() const {
  const std::scoped_lock lock(mutex_);
  return {view_.loads().begin(), view_.loads().end()};
}

bool Router::Core::needs_polls() const {
  return !policy_->lists_all_eligible(capacities()) &&
         (info_->uses_load || info_->uses_workload || is_estimated(size_measure()));
}

void Router::Core::observe(const Poll& poll) {
  for (const JobReport& report : poll.jobs) take_report(report);
  if (poll.complete) ledger_.drop_unreported();
  ledger_.close_poll(poll.time, polled_loads_);
  const Cluster& cluster = eligibility().cluster();
  if (poll.idle_cpus.size() == cluster.groups.size()) {
    for (PartitionIndex p = 0; p < polled_loads_.size(); ++p) {
      double& idle = polled_loads_[p].idle_cpus = 0;
      for (const std::size_t group : cluster.partitions[p].groups) idle += poll.idle_cpus[group];
    }
  }
  assume_loads(polled_loads_, poll.time);
  replan_if_due(poll.time);
}

void Router::Core::take_report(const JobReport& report) {
  for (const PartitionIndex p : report.partitions) {
    if (p >= capacities().size()) return;
  }
  const JobSize* known = ledger_.find(report.id);
  // An estimate stays as it was at submission, unless the limit has been changed.
  const bool unchanged = known != nullptr && known->limit == sizer_.limit_of(report.request);
  const JobSize size = unchanged ? *known : sizer_.measure(report.request);
  if (report.newly_submitted) learner_.add_submitted(report.request, size, report.submit);
  if (report.phase == JobPhase::finished && !report.partitions.empty()) {
    const double speed = capacities()[*report.partitions.begin()].speed;
    const Seconds run = std::clamp((report.end - report.start) * speed, Seconds{0}, size.limit);
    learner_.add_finished(report.request, size, run, report.end);
    const std::scoped_lock lock(mutex_);
    sizer_.record_run(report.request, run);
  }
  ledger_.update(report, size);
}

void Router::Core::learn_submission(const JobRequest& job, Seconds submit) {
  learner_.add_submitted(job, sizer_.measure(job), submit);
}

void Router::Core::replan_if_due(Seconds now) {
  if (info_->uses_workload && learner_.has_news(now)) replan(now, plan_);
}

void Router::Core::replan(Seconds now, const Plan& current) {
  const auto workload = info_->uses_workload ? learner_.workload(now) : std::nullopt;
  const bool solvable = workload && capacities().total_rate() > 0;
  Plan next = policy_->plan({capacities(), solvable ? &*workload : nullptr, current});
  learner_.mark_planned(now);
  planned_at_ = now;
  const std::scoped_lock lock(mutex_);
  std::swap(plan_, next);
}

void Router::Core::update_cluster(Cluster cluster) {
  if (cluster == eligibility().cluster()) return;
  if (partition_names(checked_cluster(cluster, "")) != partition_names(eligibility().cluster())) {
    throw InputError("", 0, "the partitions differ from the configured ones");
  }
  auto next = std::make_shared<const Layout>(std::move(cluster));
  ledger_.set_capacities(next->capacities);
  {
    const std::scoped_lock lock(mutex_);
    layout_.swap(next);
  }
  replan(planned_at_, plan_);
}

void Router::Core::assume_loads(std::span<const PartitionLoad> loads, Seconds time) {
  const std::scoped_lock lock(mutex_);
  view_.replace(loads, time, capacities());
  load_known_ = true;
}

void Router::Core::set_load_known(bool known) {
  const std::scoped_lock lock(mutex_);
  load_known_ = known;
}

std::vector<Transfer> Router::Core::transfers() {
  // A callback may declare the loads out of date at any moment.
  if (const std::scoped_lock lock(mutex_); !load_known_) return {};
  return policy_->transfers(capacities(), loads(), plan_, transfer_random_);
}

std::string Router::Core::save() const {
  return encode_state({std::string(measure_name(size_measure())), learner_.state(),
                       sizer_.history().entries(), std::string(info_->name),
                       partition_names(eligibility().cluster()),
                       plan_.learned ? plan_.cutoffs : std::vector<Cutoff>{}});
}

void Router::Core::restore(std::string_view saved) {
  SavedState state = decode_state(saved);
  Plan saved_plan;
  if (state.size_measure != measure_name(size_measure())) {
    // Sizes by another measure would mislead. Run times and the arrival rate still hold.
    state.learned.bins.clear();
    state.learned.submitted = 0;
  } else if (state.policy == info_->name && !state.cutoffs.empty() &&
             state.partitions == partition_names(eligibility().cluster())) {
    saved_plan = {.cutoffs = state.cutoffs, .learned = true};
  }
  UsageHistory history;
  for (const UsageHistory::Entry& entry : state.history) history.insert(entry);
  learner_.assign(state.learned);
  {
    const std::scoped_lock lock(mutex_);
    sizer_.assign(std::move(history));
  }
  replan(state.learned.arrivals.last, saved_plan);
}

}  // namespace shunt
