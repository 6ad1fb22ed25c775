#include "sim_harness/replay/simulation.hpp"

#include <stdexcept>

#include "policy_core/eligibility/stretch.hpp"
#include "policy_core/policies/policy_table.hpp"
#include "policy_core/support/input_error.hpp"

namespace shunt::sim {
namespace {

constexpr std::size_t kJobsPerProgressCall = 1U << 13U;
/// If nothing runs and nothing is to come, a job that waits this long will never start.
constexpr double kHopelessWait = 30 * 86400;

/// The order in which Slurm tries a list.
PartitionList by_falling_tier(const PartitionList& list, std::span<const std::uint16_t> tiers) {
  if (tiers.empty()) return list;
  std::vector<PartitionIndex> order(list.begin(), list.end());
  std::ranges::stable_sort(order, std::greater{}, [&](PartitionIndex p) { return tiers[p]; });
  PartitionList sorted;
  for (const PartitionIndex p : order) sorted.push_back(p);
  return sorted;
}

}  // namespace

Router router_for_replay(const Config& config, bool follow_trial) {
  const bool as_recorded = config.policy.name == kRecordedPolicy;
  Config in_force = as_recorded ? with_policy(config, "all-partitions") : config;
  in_force.plugin.mode = Mode::enforce;
  if (!follow_trial || as_recorded) in_force.plugin.trial.reset();
  if (as_recorded) in_force.nudge = {};
  return value_or_throw(Router::create(in_force));
}

Simulation::Simulation(const Scenario& scenario, const Config& config, const ReplayOptions& options)
    : scenario_(scenario),
      config_(config),
      options_(options),
      as_recorded_(config.policy.name == kRecordedPolicy),
      router_(router_for_replay(config, options.follow_trial)),
      machine_(scenario.machine),
      arrays_(as_recorded_ ? JobArrays() : JobArrays(scenario)),
      transit_(config),
      result_{.policy = config.policy.name,
              .oracle = config.size == SizeMeasure::actual,
              .jobs = std::vector<JobOutcome>(scenario.trace.jobs.size())},
      clock_(scenario.trace.jobs.empty() ? 0 : scenario.trace.jobs.front().submit,
             config.poll_interval.count()) {
  for (PartitionIndex p = scenario.routed_partitions; p < machine_.partitions(); ++p) {
    if (scenario.machine.partitions[p].is_default) other_default_ = p;
  }
  const auto home = std::ranges::find_if(config.cluster.partitions, &Partition::is_default);
  if (!as_recorded_ && home != config.cluster.partitions.end() &&
      makes_offers(*make_policy(config), config.plugin)) {
    unnamed_speed_ = relative_speed(*home);
  }
}

ReplayResult Simulation::run(Scheduler& scheduler) {
  const std::vector<TraceJob>& jobs = scenario_.trace.jobs;
  scheduler_ = &scheduler;
  polling_ = !as_recorded_ && (router_.needs_polls() || scheduler.reports_trouble());
  if (polling_) states_.resize(jobs.size());

  for (double last_event = 0; started_ < jobs.size();) {
    const double next = next_event();
    const double next_poll =
        polling_ ? clock_.next(submitted_ < jobs.size() ? jobs[submitted_].submit : kNever)
                 : kNever;
    if (next == kNever && next_poll > last_event + kHopelessWait) {
      throw std::logic_error("the scheduler left a job waiting for ever");
    }
    now_ = std::min(next, next_poll);
    const bool revised = next_poll <= next && poll();
    if (now_ == next) last_event = now_;
    if (now_ == next || revised) step();
  }
  result_.final_plan = router_.plan();
  result_.final_gpu_plan = router_.status(Seconds{now_}).gpu_plan;
  return std::move(result_);
}

double Simulation::next_event() const {
  const std::vector<TraceJob>& jobs = scenario_.trace.jobs;
  double next = std::min(scheduler_->next_wakeup(), transit_.next_arrival());
  if (submitted_ < jobs.size()) next = std::min(next, jobs[submitted_].submit);
  if (!requeued_.empty()) next = std::min(next, requeued_.front().first);
  return running_.empty() ? next : std::min(next, running_.front().end);
}

void Simulation::step() {
  const std::vector<TraceJob>& jobs = scenario_.trace.jobs;
  const bool continuous = polling_ && clock_.continuous();
  finish_due();
  while (submitted_ < jobs.size() && jobs[submitted_].submit == now_) {
    if (continuous) poll();
    submit(submitted_++);
  }
  while (transit_.next_arrival() <= now_) {
    const WaitingJob arrived = transit_.arrive();
    waits_for(arrived.job, Pending::turn);
    scheduler_->enqueue(arrived);
  }
  readmit_requeued();
  scheduler_->pass();
  if (continuous && started_ < submitted_ && clock_.has_changes() && poll()) scheduler_->pass();
}

void Simulation::finish_due() {
  while (!running_.empty() && running_.front().end == now_) {
    std::ranges::pop_heap(running_, EndsLater{});
    const RunningJob ended = running_.back();
    running_.pop_back();
    machine_.release(ended);
    scheduler_->released(ended);
    if (!polling_) continue;
    states_[ended.job].phase = JobPhase::finished;
    note_change(ended.job);
  }
}

void Simulation::submit(JobIndex job) {
  JobArray* array = arrays_.of(job);
  Grant grant;
  if (array == nullptr) {
    grant = decide(job, 1);
  } else if (array->eligible++ == 0) {
    grant = array->grant = decide(job, static_cast<std::uint32_t>(array->tasks.size()));
    for (const JobIndex task : array->tasks) result_.jobs[task] = result_.jobs[job];
  } else {
    grant = array->grant;
  }
  if (polling_) {
    states_[job] = {grant, JobPhase::waiting};
    note_change(job);
  }
  enqueue(job, grant.limit, transit_.delays(reason(job)));
  sample_plan();
}

void Simulation::enqueue(JobIndex job, double limit, bool by_transit) {
  const WaitingJob waiting{job, least_cpus(job), limit};
  if (!by_transit) return scheduler_->enqueue(waiting);
  waits_for(job, Pending::in_transit);
  transit_.send(waiting, now_);
}

std::uint32_t Simulation::least_cpus(JobIndex job) const {
  std::uint32_t least = std::numeric_limits<std::uint32_t>::max();
  for (const PartitionIndex p : listed(job)) least = std::min(least, scenario_.held_cpus(job, p));
  return least;
}

void Simulation::sample_plan() {
  const std::vector<TraceJob>& jobs = scenario_.trace.jobs;
  const auto samples = static_cast<double>(options_.plan_samples);
  if (samples > 0 &&
      (now_ - jobs.front().submit) * samples >=
          (jobs.back().submit - jobs.front().submit) * static_cast<double>(result_.plans.size()) &&
      result_.plans.size() <= options_.plan_samples) {
    result_.plans.push_back({now_, router_.plan()});
  }
}

/// Records where the job may start.
Grant Simulation::decide(JobIndex job, std::uint32_t tasks) {
  const Decision decision = ask_router(job, tasks);
  record_list(job, on_machine(decision.partitions, decision.with_default), decision.reason);
  result_.jobs[job].outcome = decision.outcome;
  return {(decision.time_limit ? decision.time_limit : request(job).time_limit)->count(),
          decision.nudge, Pending::turn, decision.shadow};
}

Decision Simulation::ask_router(JobIndex job, std::uint32_t tasks) {
  const TraceJob& logged = scenario_.trace.jobs[job];
  const auto recorded = scenario_.recorded_partition[logged.profile];
  const bool stays = as_recorded_ && recorded && logged.cpus <= scenario_.sizes[*recorded].cpus;
  Decision decision{.outcome = Outcome::explicit_partition};
  if (!stays) {
    JobRequest submission = request(job);
    submission.array_tasks = tasks;
    decision = router_.route(submission, Seconds{now_});
    if (decision.shadow) decision = {.outcome = decision.outcome, .shadow = true};
    if (!decision.partitions.empty()) return decision;
  }
  const PartitionIndex home =
      stays ? *recorded : scenario_.home(job).value_or(recorded.value_or(0));
  decision.partitions = {home};
  decision.reason = "as recorded";
  decision.time_limit = Seconds{limit_in(job, home)};
  return decision;
}

PartitionList Simulation::on_machine(PartitionList list, bool with_default) const {
  if (with_default && other_default_) list.push_back(*other_default_);
  return list;
}

JobRequest Simulation::request(JobIndex job) const {
  JobRequest request = scenario_.request(job);
  request.preempted = polling_ && states_[job].preempted;
  if (request.asked.empty() && !request.asked_other) *request.time_limit /= unnamed_speed_;
  if (result_.oracle) request.actual_run = Seconds{scenario_.trace.jobs[job].run};
  return request;
}

double Simulation::limit_in(JobIndex job, PartitionIndex partition) const {
  return scenario_.trace.jobs[job].limit / relative_speed(scenario_.machine.partitions[partition]);
}

WaitingJob Simulation::reassign(JobIndex job, const PartitionList& list, std::string_view reason) {
  double limit = scenario_.trace.jobs[job].limit;
  for (const PartitionIndex p : list) limit = std::max(limit, limit_in(job, p));
  record_list(job, list, reason);
  if (polling_) states_[job].grant.limit = limit;
  return {job, least_cpus(job), limit};
}

void Simulation::record_list(JobIndex job, const PartitionList& list, std::string_view reason) {
  if (result_.lists.empty() || result_.lists[last_list_] != list) {
    const auto [entry, is_new] =
        list_positions_.try_emplace(std::string(list.begin(), list.end()), result_.lists.size());
    if (is_new) result_.lists.push_back(by_falling_tier(list, scenario_.tiers));
    last_list_ = entry->second;
  }
  std::vector<std::string_view>& reasons = result_.reasons;
  std::uint16_t position = 0;
  while (position < reasons.size() && reasons[position].data() != reason.data()) ++position;
  if (position == reasons.size()) reasons.push_back(reason);
  result_.jobs[job].list = last_list_;
  result_.jobs[job].reason = position;
}

void Simulation::start(const WaitingJob& waiting, PartitionIndex partition,
                       std::span<const Machine::Portion> portions) {
  const JobIndex job = waiting.job;
  const std::uint32_t held =
      std::min(machine_.idle(partition), scenario_.held_cpus(job, partition));
  const RunningJob running{now_ + scenario_.run_time(job, partition), now_ + waiting.limit, job,
                           std::max(waiting.cpus, held), partition};
  if (portions.empty()) {
    machine_.occupy(running);
  } else {
    machine_.occupy(running, portions);
  }
  running_.push_back(running);
  std::ranges::push_heap(running_, EndsLater{});
  if (waiting.limit > std::max(limit_in(job, partition), request(job).time_limit->count()) + 1)
    ++result_.overlong;
  result_.jobs[job].start = now_;
  result_.jobs[job].partition = static_cast<std::uint8_t>(partition);
  if (polling_) {
    if (JobArray* array = array_record_of(job)) {
      note_change(job);
      ++array->started;
      states_[job].polled = array->polled;
    }
    states_[job].phase = JobPhase::running;
    note_change(job);
  }
  if (++started_ % kJobsPerProgressCall == 0 && options_.progress) options_.progress(started_);
}

}  // namespace shunt::sim
