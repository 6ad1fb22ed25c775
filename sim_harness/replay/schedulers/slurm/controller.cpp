#include "sim_harness/replay/schedulers/slurm/controller.hpp"

#include "sim_harness/replay/schedulers/slurm/nodes.hpp"
#include "sim_harness/replay/schedulers/slurm/pools.hpp"

namespace shunt::sim {
namespace {

std::vector<ScheduledPartition> settings_by_position(const Scenario& scenario,
                                                     const ControllerSettings& settings) {
  const std::vector<ScheduledPartition>& listed = settings.model->partitions;
  std::vector<ScheduledPartition> partitions;
  for (const Partition& partition : scenario.machine.partitions) {
    const auto found = std::ranges::find(listed, partition.name, &ScheduledPartition::name);
    ScheduledPartition own = found != listed.end() ? *found : ScheduledPartition{partition.name};
    if (settings.tiers_come_first && !scenario.tiers.empty()) {
      own.tier = scenario.tiers[partitions.size()];
    }
    partitions.push_back(std::move(own));
  }
  return partitions;
}

std::vector<PartitionSet> islands_in(const Machine& machine) {
  std::vector<PartitionSet> islands;
  for (PartitionIndex p = 0; p < machine.partitions(); ++p) {
    PartitionSet joined = machine.overlapping(p) | PartitionSet{p};
    std::erase_if(islands, [&](PartitionSet island) {
      if ((island & joined).empty()) return false;
      joined = joined | island;
      return true;
    });
    islands.push_back(joined);
  }
  return islands;
}

PartitionSet partitions_on_nodes(const Cluster& cluster, const Machine& machine) {
  const auto is_pool = [&](std::size_t group) {
    return cluster.groups[group].nodes == 0 && cluster.groups[group].cpus > 0;
  };
  PartitionSet on_nodes;
  for (const PartitionSet island : islands_in(machine)) {
    bool known = true;
    for (const PartitionIndex p : island) {
      known = known && std::ranges::none_of(cluster.partitions[p].groups, is_pool);
    }
    if (known) on_nodes = on_nodes | island;
  }
  return on_nodes;
}

}  // namespace

Controller::Controller(Simulation& simulation, ControllerSettings settings)
    : simulation_(simulation),
      scenario_(simulation.scenario()),
      machine_(simulation.machine()),
      settings_(std::move(settings)),
      model_(*settings_.model),
      partitions_(settings_by_position(scenario_, settings_)),
      closures_(closures_of(scenario_, model_)),
      island_of_(partitions_.size()),
      on_nodes_(settings_.on_nodes ? partitions_on_nodes(scenario_.machine, machine_)
                                   : PartitionSet{}),
      owners_(scenario_.trace, model_),
      needs_(scenario_, model_, on_nodes_),
      priority_(scenario_, settings_.weights, model_.factors, partitions_, model_.qos, owners_,
                needs_),
      limits_(owners_, model_, partitions_),
      holdings_(scenario_),
      preemptible_(model_, scenario_.machine, machine_, partitions_),
      outages_(scenario_.inferred.outages),
      jobs_(scenario_.trace.jobs.size()),
      widths_(partitions_.size()) {
  const Horizon horizon{model_.backfill.window.count(), model_.backfill.resolution.count()};
  for (const PartitionSet partitions : islands_in(machine_)) {
    Island& island = islands_.emplace_back(Island{partitions});
    if ((partitions & on_nodes_).empty()) {
      island.resources =
          std::make_unique<Pools>(scenario_.machine, machine_, partitions, closures_, horizon);
    } else {
      island.resources = std::make_unique<Nodes>(scenario_.machine, partitions,
                                                 model_.tracks_memory, closures_, horizon);
    }
  }
  for (Island& island : islands_) {
    for (const PartitionIndex p : island.partitions) island_of_[p] = &island;
  }
  for (const Closure& closure : closures_) {
    boundaries_.insert(boundaries_.end(), {closure.known_from, closure.start, closure.end});
  }
  for (const Outage& outage : outages_) boundaries_.push_back(outage.end);
  std::ranges::sort(boundaries_, std::greater{});
}

void Controller::enqueue(const WaitingJob& waiting) {
  catch_up();
  const JobIndex job = waiting.job;
  const PartitionList& listed = simulation_.listed(job);
  Owners::Id owner = owners_.of(job);
  const std::string& given_qos = scenario_.machine.partitions[listed[0]].qos;
  if (!given_qos.empty() &&
      scenario_.recorded_partition[scenario_.trace.jobs[job].profile] != listed[0]) {
    owner = owners_.with_qos(owner, given_qos);
  }
  if (jobs_[job].start != kNever) priority_.restart_age(job, simulation_.now());
  jobs_[job] = {.limit = waiting.limit,
                .cpus = waiting.cpus,
                .owner = owner,
                .reservation = reservation_for(job),
                .over_limit = jobs_[job].over_limit};
  if (const auto reservation = jobs_[job].reservation) {
    reserved_[*reservation].waiting.push_back(job);
    return;
  }
  queue(job);
}

std::optional<std::uint32_t> Controller::reservation_for(JobIndex job) const {
  if (closures_.empty()) return std::nullopt;
  const std::string& name = scenario_.trace.profiles[scenario_.trace.jobs[job].profile].reservation;
  std::optional<std::uint32_t> soonest;
  for (std::uint32_t c = 0; !name.empty() && c < closures_.size(); ++c) {
    if (closures_[c].name != name || closures_[c].end <= simulation_.now()) continue;
    if (!soonest || closures_[c].start < closures_[*soonest].start) soonest = c;
  }
  return soonest;
}

void Controller::queue(JobIndex job) {
  const Job& state = jobs_[job];
  const PartitionList& listed = simulation_.listed(job);
  priority_.enqueue(job, state.owner, listed, state.limit, simulation_.nudge(job));
  bool narrow_enough = false;
  for (const PartitionIndex p : listed) {
    widths_[p].add(state.cpus, state.limit);
    narrow_enough = narrow_enough || state.cpus <= most_cpus_in(p);
  }
  // At the end of the queue, a job that cannot start changes nothing for the others.
  if (narrow_enough || !priority_.is_last(job)) note_change();
}

void Controller::forget_width(JobIndex job) {
  for (const PartitionIndex p : simulation_.listed(job)) {
    widths_[p].remove(jobs_[job].cpus, jobs_[job].limit);
  }
}

void Controller::withdraw(JobIndex job) {
  if (const auto reservation = jobs_[job].reservation) {
    std::erase(reserved_[*reservation].waiting, job);
    return;
  }
  forget_width(job);
  priority_.withdraw(job);
  note_change();
}

void Controller::nudged(JobIndex job) {
  if (!priority_.order().contains(job)) return;
  catch_up();
  priority_.withdraw(job);
  priority_.enqueue(job, jobs_[job].owner, simulation_.listed(job), jobs_[job].limit,
                    simulation_.nudge(job));
  note_change();
}

RunningJob Controller::as_held(JobIndex job, const Need& need) const {
  const Job& state = jobs_[job];
  return {.deadline = state.start + state.limit,
          .job = job,
          .cpus = need.cpus,
          .partition = state.partition};
}

void Controller::released(const RunningJob& running) {
  catch_up();
  const Need need = needs_.of(running.job, running.partition);
  resources_of(running.partition).release(as_held(running.job, need));
  close_run(running.job, need);
}

void Controller::close_run(JobIndex job, const Need& need) {
  const Job& state = jobs_[job];
  priority_.bill(state.owner, state.partition, need.counted, simulation_.now(), -1);
  if (limits_.any()) limits_.give_back(state.owner, state.partition, need.counted);
  if (preemptible_.possible()) preemptible_.remove(job);
  holdings_.count(job, -1);
  if (state.reservation) --reserved_[*state.reservation].running;
  free_nodes_known_ = false;
  note_change();
}

std::span<const FreeNode> Controller::free_nodes() {
  if (!needs_.beyond_cpus() || on_nodes_.size() < partitions_.size()) return {};
  if (!std::exchange(free_nodes_known_, true)) {
    free_nodes_.clear();
    for (const Island& island : islands_) {
      island.resources->list_free_nodes(simulation_.now(), free_nodes_);
    }
  }
  return free_nodes_;
}

void Controller::catch_up() {
  if (priority_.catch_up(simulation_.now())) note_change();
}

void Controller::note_change() {
  quick_pass_due_ = true;
  if (model_.backfill.enabled && backfill_at_ == kNever) {
    backfill_at_ = next_multiple_of(model_.backfill.interval);
  }
}

double Controller::next_multiple_of(Seconds period) const {
  const double now = simulation_.now();
  if (period.count() == 0) return now;
  return std::max(now, std::ceil(now / period.count()) * period.count());
}

void Controller::cross_boundaries() {
  const double now = simulation_.now();
  for (; !exemptions_end_.empty() && exemptions_end_.front() <= now; exemptions_end_.pop_front()) {
    note_change();
  }
  if (boundaries_.empty() || boundaries_.back() > now) return;
  while (!boundaries_.empty() && boundaries_.back() <= now) boundaries_.pop_back();
  if (!closures_.empty()) {
    for (const Island& island : islands_) island.resources->closures_changed(now);
  }
  while (next_outage_ < outages_.size() && outages_[next_outage_].end <= now) {
    ++next_outage_;
  }
  free_nodes_known_ = false;
  note_change();
}

void Controller::pass() {
  const double now = simulation_.now();
  catch_up();
  cross_boundaries();
  if (next_outage_ < outages_.size() && outages_[next_outage_].start < now) {
    wakeup_ = outages_[next_outage_].end;
    return;
  }
  if (!reserved_.empty()) serve_reservations();
  const bool only_backfill = model_.backfill.enabled && model_.backfill.interval.count() == 0;
  if (full_pass_at_ <= now) {
    full_pass_at_ = kNever;
    quick_pass(kAnyDepth);
  } else if (quick_pass_due_ && !only_backfill) {
    quick_pass(model_.queue_depth);
  }
  quick_pass_due_ = false;
  if (backfill_at_ <= now) {
    backfill_at_ = kNever;
    backfill_pass();
  }
  plan_wakeup();
}

PartitionSet Controller::with_narrow_jobs() const {
  PartitionSet partitions;
  for (PartitionIndex p = 0; p < widths_.size(); ++p) {
    if (widths_[p].any_within(most_cpus_in(p))) partitions.insert(p);
  }
  return partitions;
}

PartitionSet Controller::hopeful() const {
  PartitionSet partitions;
  for (const PartitionIndex p : with_narrow_jobs())
    partitions = partitions | island_of_[p]->partitions;
  return partitions;
}

void Controller::plan_wakeup() {
  wakeup_ = boundaries_.empty() ? kNever : boundaries_.back();
  if (with_narrow_jobs().empty()) {
    backfill_at_ = full_pass_at_ = kNever;
  } else {
    wakeup_ = std::min({wakeup_, backfill_at_, full_pass_at_, priority_.next_change()});
    if (!exemptions_end_.empty()) wakeup_ = std::min(wakeup_, exemptions_end_.front());
  }
}

}  // namespace shunt::sim
