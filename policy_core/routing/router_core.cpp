#include "policy_core/routing/router_core.hpp"

#include <cmath>

#include "policy_core/eligibility/partition_names.hpp"
#include "policy_core/learning/saved_state.hpp"
#include "policy_core/policies/policy_table.hpp"
#include "policy_core/routing/offers.hpp"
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
  for (PartitionIndex p = 0; p < cluster.partitions.size(); ++p) {
    names.push_back(label_of(cluster, p));
  }
  return names;
}

std::string_view measure_name(SizeMeasure measure) {
  return kSizeMeasureNames.at(static_cast<std::size_t>(measure));
}

/// How often waiting jobs are judged again while a reservation draws nearer.
constexpr Seconds kRecheckInterval = std::chrono::minutes{1};

std::vector<PartitionLoad> idle_loads(const Layout& layout) {
  std::vector<PartitionLoad> loads;
  for (PartitionIndex p = 0; p < layout.capacities().size(); ++p) {
    loads.push_back({.idle_cpus = layout.capacities()[p].cpus,
                     .idle_gpus = static_cast<double>(
                         gpus_of(layout.cluster(), layout.cluster().partitions[p]))});
  }
  return loads;
}

/// Where a poll says nothing of nodes, only the CPUs tell whether there is room.
void count_idle_gpus(const Cluster& cluster, std::span<const FreeNode> nodes,
                     std::span<PartitionLoad> loads) {
  std::vector<double> by_group(cluster.groups.size());
  for (const FreeNode& node : nodes) {
    if (node.group < by_group.size()) by_group[node.group] += node.gpus;
  }
  for (PartitionIndex p = 0; p < loads.size(); ++p) {
    const Partition& partition = cluster.partitions[p];
    double& idle = loads[p].idle_gpus = 0;
    for (const std::size_t group : partition.groups) idle += by_group[group];
    if (nodes.empty() && loads[p].idle_cpus > 0)
      idle = static_cast<double>(gpus_of(cluster, partition));
  }
}

}  // namespace

Router::Core::Core(const Config& config)
    : policy_(make_policy(config)),
      info_(find_policy(config.policy.name)),
      uses_load_(info_->uses_load || policy_->uses_load()),
      settings_(config.plugin),
      seed_(config.seed),
      poll_interval_(config.poll_interval),
      nudge_settings_(config.nudge),
      layout_(make_layout(checked_cluster(config.cluster, config.file))),
      free_nodes_(std::make_shared<FreeNodes>()),
      sizer_(size_measure_for(*info_, config.size), config.default_time_limit,
             config.size == SizeMeasure::actual, config.size == SizeMeasure::cpu_time),
      nudge_scale_(nudge_settings_, settings_, cluster().priority),
      view_(idle_loads(*layout_)),
      policy_states_{{Random(config.seed), std::vector<double>(capacities().size())},
                     {Random(scramble(config.seed, 1)), std::vector<double>(capacities().size())}},
      exemptions_(config, layout_->eligibility()),
      learners_{Learner(config.learning), Learner(config.learning)},
      ledger_(capacities()),
      reviser_(config, *policy_, *info_, jobs_),
      nudger_(nudge_scale_, jobs_),
      revising_state_{Random(~config.seed), policy_states_.for_cpus.credit} {
  sizer_.set_widths(JobWidths(cluster()));
  for (const Resource resource : kResources) replan(resource, Seconds{0}, {});
}

std::shared_ptr<const Layout> Router::Core::make_layout(Cluster described) const {
  return std::make_shared<const Layout>(std::move(described), settings_.no_overflow_for,
                                        makes_offers(*policy_, settings_));
}

Plan Router::Core::plan() const {
  const Lock lock(mutex_);
  return plans_[main_resource_];
}

bool Router::Core::needs_polls() const {
  if (nudge_scale_.max() > 0 || runs_trial(settings_) || settings_.mode == Mode::revert)
    return true;
  return !policy_->lists_all_eligible(capacities()) &&
         (uses_load_ || info_->uses_workload || is_estimated(sizer_.size_measure()) ||
          !layout_->overflows().empty());
}

void Router::Core::observe(const Poll& poll) {
  follow_clock(poll.time);
  for (const JobReport& report : poll.jobs) take_report(report, poll.time);
  if (poll.complete) {
    for (TrackedJob* job : jobs_.missing_from(poll.jobs)) forget(*job);
  }
  take_loads(poll);
  for (const Resource resource : kResources) {
    if (follows(resource) && learners_[resource].has_news(poll.time)) {
      replan(resource, poll.time, plans_[resource]);
    }
  }
}

void Router::Core::take_report(const JobReport& report, Seconds now) {
  const PartitionSet known = capacities().fastest_first().members();
  if (!((report.partitions | report.request.asked) - known).empty()) return;
  TrackedJob* tracked = jobs_.find(report.id);
  // An estimate stays as it was at submission, unless the job has been resized.
  const bool unchanged = tracked != nullptr &&
                         tracked->size.limit == sizer_.limit_of(report.request) &&
                         (report.phase != JobPhase::waiting ||
                          (tracked->load.cpus == report.request.cpus &&
                           tracked->size.width == sizer_.widths().of(report.request)));
  const JobSize size = unchanged ? tracked->size : sizer_.measure(report.request);
  learn_from(report, size);
  if (report.phase == JobPhase::finished) {
    ledger_.count_departure(report.partitions);
    reviser_.note_change();
  }
  if (report.phase == JobPhase::finished || report.phase == JobPhase::gone) {
    return tracked != nullptr ? forget(*tracked) : void();
  }
  TrackedJob& job = tracked != nullptr ? *tracked : jobs_.add(report.id);
  // A requeue renews the submit time.
  if (job.ticket.submit != report.submit) jobs_.ungroup(job);
  job.ticket.submit = report.submit;
  job.size = size;
  if (ledger_.update(report, size, job.load)) reviser_.note_change();
  reviser_.take(report, job, exemptions_.of(report.request), *layout_, now);
  if (revises_nudges())
    nudger_.take(report, job, exemptions_.may_nudge(report.request), sizer_, now);
}

void Router::Core::learn_from(const JobReport& report, const JobSize& size) {
  // Jobs of other partitions tell about their users, but not about the work to be routed.
  const bool ours = !report.request.asked_other || !report.partitions.empty();
  Learner& learner = learners_[size.width.resource];
  if (report.newly_submitted && ours) learner.add_submitted(report.request, size, report.submit);
  if (report.phase != JobPhase::finished) return;
  const double speed =
      report.partitions.empty() ? 1 : capacities()[*report.partitions.begin()].speed;
  const Seconds run = std::clamp((report.end - report.start) * speed, Seconds{0}, size.limit);
  if (ours) learner.add_finished(report.request, size, run, report.end);
  if (!report.partitions.empty()) {
    learner.add_response(*report.partitions.begin(), report.end - report.submit, report.end);
  }
  const Lock lock(mutex_);
  sizer_.record_run(report.request, run);
}

void Router::Core::forget(TrackedJob& job) {
  ledger_.count(job.ticket.id, job.load, -1);
  nudger_.forget(job);
  jobs_.erase(job);
  reviser_.note_change();
}

void Router::Core::take_loads(const Poll& poll) {
  std::swap(polled_loads_, scratch_loads_);
  ledger_.close_poll(poll.time, polled_loads_);
  if (poll.loads.size() == polled_loads_.size()) {
    polled_loads_.assign(poll.loads.begin(), poll.loads.end());
    reviser_.note_change();
  } else if (poll.idle_cpus.size() == cluster().groups.size()) {
    for (PartitionIndex p = 0; p < polled_loads_.size(); ++p) {
      double& idle = polled_loads_[p].idle_cpus = 0;
      for (const std::size_t group : cluster().partitions[p].groups) idle += poll.idle_cpus[group];
    }
  }
  if (layout_->eligibility().inventory().judges_gres)
    count_idle_gpus(cluster(), poll.free_nodes, polled_loads_);
  const auto idle = [](const PartitionLoad& load) {
    return std::pair(load.idle_cpus, load.idle_gpus);
  };
  if (!std::ranges::equal(polled_loads_, scratch_loads_, {}, idle, idle) || poll.jobs_as_of)
    reviser_.note_change();
  const Seconds trusted_for = poll.trusted_for.value_or(usual_trust());
  if (trusted_for > Seconds{0}) reviser_.budget().set_pace(trusted_for / 3);
  std::shared_ptr<const FreeNodes> free_nodes;
  if (!poll.free_nodes.empty() || !free_nodes_->empty()) {
    free_nodes = std::make_shared<FreeNodes>(cluster(), poll.free_nodes);
  }
  const Lock lock(mutex_);
  if (free_nodes) free_nodes_.swap(free_nodes);
  if (trusted_until_ == -kUnlimited) reviser_.note_change();
  view_.replace(polled_loads_, poll.time, poll.jobs_as_of.value_or(poll.time), capacities());
  trusted_until_ = trusted_for > Seconds{0} ? poll.time + trusted_for : -kUnlimited;
}

void Router::Core::follow_clock(Seconds now) {
  const Stance stance = stance_at(settings_, seed_, now);
  const bool is_due = layout_->expects_reservation() &&
                      (now >= next_recheck_ || now < next_recheck_ - kRecheckInterval);
  if (std::exchange(stance_, stance) != stance || is_due) {
    reviser_.recheck_all();
    next_recheck_ = now + kRecheckInterval;
  }
  next_period_ = next_period(settings_, now);
  nudger_.set_scale(nudge_scale_, stance != Stance::route, now);
}

std::vector<Revision> Router::Core::revise(Seconds now) {
  follow_clock(now);
  std::vector<Revision> revisions = revise_lists(now);
  Budget& budget = reviser_.budget();
  const std::size_t before = revisions.size();
  // Taking nudges back cannot wait, since it ends what Shunt has done.
  nudger_.revise(now, stance_ == Stance::route ? budget.for_others(now) : budget.for_rescues(now),
                 revisions);
  budget.spend(revisions.size() - before, now);
  return revisions;
}

std::vector<Revision> Router::Core::revise_lists(Seconds now) {
  if (reviser_.quiet_until() > now) return {};
  Lock lock(mutex_);
  const std::vector<PartitionLoad> before(view_.loads().begin(), view_.loads().end());
  const bool current = loads_current(now);
  lock.unlock();
  scratch_loads_ = before;
  const RevisionContext context{now,         *layout_, plans_, revising_state_, scratch_loads_,
                                *free_nodes_};
  std::vector<Revision> revisions = reviser_.revise(context, stance_, current);
  if (!revisions.empty()) {
    // The room that was just promised is not offered to new jobs as well.
    lock.lock();
    view_.add_change(before, scratch_loads_);
  }
  return revisions;
}

Seconds Router::Core::quiet_until() const {
  return std::min({reviser_.quiet_until(), nudger_.quiet_until(), next_period_,
                   layout_->expects_reservation() ? next_recheck_ : kUnlimited,
                   follows(Resource::cpus) ? learners_.for_cpus.stale_at() : kUnlimited,
                   follows(Resource::gpus) ? learners_.for_gpus.stale_at() : kUnlimited});
}

RouterStatus Router::Core::status(Seconds now) const {
  const bool reverts = settings_.mode == Mode::revert;
  const std::uint64_t without_home = reverts ? reviser_.jobs_without_home(*layout_) : 0;
  const Lock lock(mutex_);
  return {
      .policy = info_->name,
      .mode = mode_at(settings_, seed_, now),
      .size = sizer_.size_measure(),
      .plan = plans_[main_resource_],
      .loads = {view_.loads().begin(), view_.loads().end()},
      .loads_current = trusted_until_ && loads_current(now),
      .jobs_learned = learners_.for_cpus.submitted() + learners_.for_gpus.submitted(),
      .arrival_rate = learners_.for_cpus.arrival_rate(now) + learners_.for_gpus.arrival_rate(now),
      .max_nudge = nudge_scale_.max(),
      .nudge_objection = nudge_scale_.objection(),
      .jobs_without_home = without_home,
      .gpu_plan = has_gpu_jobs() ? std::optional(plans_.for_gpus) : std::nullopt};
}

void Router::Core::replan(Resource resource, Seconds now, const Plan& current) {
  Learner& learner = learners_[resource];
  const bool apart = resource == Resource::gpus || has_gpu_jobs();
  const Capacities& available = apart ? capacities().for_jobs_of(resource) : capacities();
  const auto workload = info_->uses_workload ? learner.workload(now) : std::nullopt;
  const bool solvable = workload && available.total_rate() > 0 &&
                        (resource == Resource::cpus || capacities().has_gpus());
  Plan next = policy_->plan({available, solvable ? &*workload : nullptr, current});
  learner.mark_planned(now);
  planned_at_ = now;
  reviser_.note_change();
  const bool only_gpu_jobs = has_gpu_jobs() && learners_.for_cpus.submitted() == 0;
  const Lock lock(mutex_);
  std::swap(plans_[resource], next);
  main_resource_ = only_gpu_jobs ? Resource::gpus : Resource::cpus;
}

void Router::Core::update_cluster(Cluster described) {
  if (described == cluster()) return;
  if (partition_names(checked_cluster(described, "")) != partition_names(cluster())) {
    throw InputError("", 0, "the partitions differ from the configured ones");
  }
  auto next = make_layout(std::move(described));
  for (auto& [id, job] : jobs_.jobs()) ledger_.count(id, job.load, -1);
  ledger_.set_capacities(next->capacities());
  for (auto& [id, job] : jobs_.jobs()) ledger_.count(id, job.load, 1);
  reviser_.recheck_all();
  const NudgeScale scale(nudge_settings_, settings_, next->cluster().priority);
  JobWidths widths(next->cluster());
  auto unknown = std::make_shared<const FreeNodes>();
  {
    const Lock lock(mutex_);
    free_nodes_.swap(unknown);
    layout_.swap(next);
    sizer_.set_widths(std::move(widths));
    nudge_scale_ = scale;
  }
  for (const Resource resource : kResources) replan(resource, planned_at_, plans_[resource]);
}

std::string Router::Core::save() const {
  SavedState state{.size_measure = std::string(measure_name(sizer_.size_measure())),
                   .history = sizer_.history().entries(),
                   .policy = std::string(info_->name),
                   .partitions = partition_names(cluster())};
  for (const Resource resource : kResources) {
    state.learned[resource] = learners_[resource].state();
    if (plans_[resource].learned) state.cutoffs[resource] = plans_[resource].cutoffs;
  }
  return encode_state(state);
}

void Router::Core::restore(std::string_view saved) {
  SavedState state = decode_state(saved);
  const bool same_partitions = state.partitions == partition_names(cluster());
  ByResource<Plan> saved_plans;
  for (const Resource resource : kResources) {
    Learner::State& learned = state.learned[resource];
    if (state.size_measure != measure_name(sizer_.size_measure())) {
      // Sizes by another measure would mislead. Run times and the arrival rate still hold.
      learned.bins.clear();
      learned.submitted = 0;
    } else if (state.policy == info_->name && !state.cutoffs[resource].empty() && same_partitions) {
      saved_plans[resource] = {.cutoffs = state.cutoffs[resource], .learned = true};
    }
    if (!same_partitions) learned.responses.clear();
    learners_[resource].assign(learned);
  }
  UsageHistory history;
  for (const UsageHistory::Entry& entry : state.history) history.insert(entry);
  {
    const Lock lock(mutex_);
    sizer_.assign(std::move(history));
  }
  const Seconds last =
      std::max(state.learned.for_cpus.arrivals.last, state.learned.for_gpus.arrivals.last);
  for (const Resource resource : kResources) replan(resource, last, saved_plans[resource]);
}

}  // namespace shunt
