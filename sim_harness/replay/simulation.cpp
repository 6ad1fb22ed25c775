#include "sim_harness/replay/simulation.hpp"

#include <cmath>
#include <stdexcept>

#include "policy_core/routing/router_core.hpp"
#include "policy_core/support/input_error.hpp"

namespace shunt::sim {
namespace {

constexpr std::size_t kJobsPerProgressCall = 1U << 13U;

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

Simulation::Simulation(const Scenario& scenario, const Config& config, const ReplayOptions& options)
    : scenario_(scenario),
      options_(options),
      as_recorded_(config.policy.name == kRecordedPolicy),
      router_(value_or_throw(
          Router::create(as_recorded_ ? with_policy(config, "all-partitions") : config))),
      polling_(router_.core().needs_polls()),
      poll_interval_(config.poll_interval.count()),
      machine_(scenario.machine),
      result_{.policy = config.policy.name,
              .oracle = config.size == SizeMeasure::actual,
              .jobs = std::vector<JobOutcome>(scenario.trace.jobs.size())} {}

ReplayResult Simulation::run(Scheduler& scheduler) {
  const std::vector<TraceJob>& jobs = scenario_.trace.jobs;
  while (started_ < jobs.size()) {
    double next = scheduler.next_wakeup();
    if (submitted_ < jobs.size()) next = std::min(next, jobs[submitted_].submit);
    if (!running_.empty()) next = std::min(next, running_.top().end);
    if (next == kNever) throw std::logic_error("the scheduler left a job waiting for ever");
    if (polling_) poll_if_due(next);
    now_ = next;
    finish_due(scheduler);
    while (submitted_ < jobs.size() && jobs[submitted_].submit == now_) {
      submit(submitted_++, scheduler);
    }
    scheduler.pass();
  }
  result_.final_plan = router_.plan();
  return std::move(result_);
}

/// Of the polls between two submissions only the last can affect a decision, so only it is made.
void Simulation::poll_if_due(double next_event) {
  const std::vector<TraceJob>& jobs = scenario_.trace.jobs;
  if (poll_interval_ == 0 || submitted_ == jobs.size()) return;
  const double first = jobs.front().submit;
  const double next_submit = jobs[submitted_].submit;
  const double due = std::min(
      next_submit, first + std::floor((next_submit - first) / poll_interval_) * poll_interval_);
  if (due > polled_at_ && due <= next_event) poll(due);
}

void Simulation::poll(double time) {
  router_.observe({Seconds{time}, unpolled_, false, machine_.idle_by_group()});
  unpolled_.clear();
  polled_at_ = time;
  if (after_poll_) after_poll_(time);
}

void Simulation::finish_due(Scheduler& scheduler) {
  while (!running_.empty() && running_.top().end == now_) {
    const RunningJob ended = running_.top();
    running_.pop();
    machine_.release(ended);
    scheduler.released(ended);
    if (polling_) report(ended.job, JobPhase::finished);
  }
}

void Simulation::submit(JobIndex job, Scheduler& scheduler) {
  if (polling_ && poll_interval_ == 0) poll(now_);
  const std::vector<TraceJob>& jobs = scenario_.trace.jobs;
  const double limit = route(job);
  if (polling_) report(job, JobPhase::waiting, true);
  scheduler.enqueue({job, jobs[job].cpus, limit});

  const auto samples = static_cast<double>(options_.plan_samples);
  if (samples > 0 &&
      (now_ - jobs.front().submit) * samples >=
          (jobs.back().submit - jobs.front().submit) * static_cast<double>(result_.plans.size()) &&
      result_.plans.size() <= options_.plan_samples) {
    result_.plans.push_back({now_, router_.plan()});
  }
}

/// Records where the job may start, and returns the limit that it needs there.
double Simulation::route(JobIndex job) {
  const Decision decision = decide(job);
  record_list(job, decision.partitions, decision.reason);
  return decision.time_limit ? decision.time_limit->count() : scenario_.trace.jobs[job].limit;
}

Decision Simulation::decide(JobIndex job) {
  const TraceJob& logged = scenario_.trace.jobs[job];
  const auto recorded = scenario_.recorded_partition[logged.profile];
  if (!recorded) return router_.route(request(job), Seconds{now_});

  const Partition& partition = scenario_.machine.partitions[*recorded];
  const bool stays = (as_recorded_ || *recorded >= scenario_.routed_partitions) &&
                     logged.cpus <= cpus_of(scenario_.machine, partition);
  if (!stays) {
    const Decision decision = router_.route(request(job), Seconds{now_});
    if (!decision.partitions.empty()) return decision;
  }
  return {.partitions = {*recorded},
          .reason = "as recorded",
          .time_limit = Seconds{logged.limit / std::min(1.0, partition.speed)}};
}

JobRequest Simulation::request(JobIndex job) const {
  JobRequest request = scenario_.request(job);
  if (result_.oracle) request.actual_run = Seconds{scenario_.trace.jobs[job].run};
  return request;
}

WaitingJob Simulation::reassign(JobIndex job, PartitionList list, std::string_view reason) {
  const auto limit = router_.core().eligibility().settle_limit(request(job), list);
  record_list(job, list, reason);
  if (polling_) report(job, JobPhase::waiting);
  const TraceJob& logged = scenario_.trace.jobs[job];
  return {job, logged.cpus, limit.value_or(Seconds{logged.limit}).count()};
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

void Simulation::start(const WaitingJob& waiting, PartitionIndex partition) {
  const RunningJob running{now_ + scenario_.run_time(waiting.job, partition), now_ + waiting.limit,
                           waiting.job, waiting.cpus, partition};
  machine_.occupy(running);
  running_.push(running);
  result_.jobs[waiting.job].start = now_;
  result_.jobs[waiting.job].partition = static_cast<std::uint8_t>(partition);
  if (polling_) report(waiting.job, JobPhase::running);
  if (++started_ % kJobsPerProgressCall == 0 && options_.progress) options_.progress(started_);
}

void Simulation::report(JobIndex job, JobPhase phase, bool newly_submitted) {
  // After the last submission only a scheduler that polls by itself needs reports.
  if (submitted_ == scenario_.trace.jobs.size() && !after_poll_) return;
  const JobOutcome& outcome = result_.jobs[job];
  const PartitionSet partitions =
      phase == JobPhase::waiting ? listed(job).members() : PartitionSet{outcome.partition};
  if (*partitions.begin() >= scenario_.routed_partitions) return;
  unpolled_.push_back({job, phase, newly_submitted, request(job), partitions,
                       Seconds{scenario_.trace.jobs[job].submit}, Seconds{outcome.start},
                       Seconds{now_}});
}

}  // namespace shunt::sim
