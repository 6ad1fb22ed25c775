#include "plugin/observer/session.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "policy_core/routing/mode.hpp"
#include "policy_core/support/input_error.hpp"

namespace shunt::plugin {
namespace {

constexpr Seconds kStartingTime{30};
constexpr Seconds kShortestSavePause{2};
/// From Slurm 23.11 a reconfigure ends the process without a last save. The next one learns again
/// from the jobs that Slurm still shows, which by default it does for five minutes after their end.
constexpr Seconds kLongestSavePause = std::chrono::minutes{2};
/// The pause as a multiple of the time that the last save took.
constexpr double kSavePausePerCost = 100;

/// What the Router is told when the loads cannot be seen.
Poll blind_poll(Seconds now, std::span<const JobReport> jobs = {}) {
  return {.time = now, .jobs = jobs, .trusted_for = Seconds{0}};
}

bool teaches(const JobReport& report) {
  return report.newly_submitted || report.phase == JobPhase::finished;
}

}  // namespace

Session::Session(const Environment& environment, Controller& controller, Gate& gate,
                 Problems& problems)
    : environment_(environment),
      controller_(controller),
      gate_(gate),
      problems_(problems),
      started_(controller.now()),
      config_source_(environment.config_file, controller, problems),
      folder_(environment.default_state_dir, problems),
      poller_(controller, problems, environment.polls_back_off),
      reporter_(environment.config_file, controller, gate, problems),
      waiting_(controller, gate, problems, reporter_.status().counts) {
  reporter_.resume(folder_);
}

void Session::step() {
  follow_configuration();
  if (routing_.config && routing_.config->plugin.observe) {
    watch_cluster();
  } else if (routing_.config) {
    learn_from_callbacks();
  }
  if (const std::string failure = gate_.take_failure(); !failure.empty()) {
    problems_.mention(Topic::internal, "a job was passed through after an error: " + failure);
  }
  // Later Slurms listen before they read their partitions, which makes the first reading stale.
  has_caught_up_ |=
      routing_.cluster && (!routing_.config->plugin.observe ||
                           routing_.partitions_stamp == controller_.partitions_stamp());
  const std::string_view with_config = routing_.cluster && has_caught_up_ ? "routing" : "waiting";
  const std::string_view state = routing_.config ? with_config : "unconfigured";
  if (state == "routing") history_.note_routing(controller_.now());
  if (reporter_.is_due(state)) report(state);
}

bool Session::is_starting() const {
  return routing_.config && !routing_.cluster && !poller_.has_failed() &&
         abs(controller_.now() - started_) < kStartingTime;
}

void Session::follow_configuration() {
  try {
    if (auto config = config_source_.check()) adopt(std::move(*config));
  } catch (const std::exception& refusal) {
    problems_.report(Topic::configuration,
                     fmt::format("{}; {}", refusal.what(),
                                 routing_.config ? "keeping the last good configuration"
                                                 : "jobs are passed through until this is mended"));
  }
}

void Session::adopt(Config config) {
  const Seconds now = controller_.now();
  auto router = std::make_shared<Router>(value_or_throw(Router::create(config)));
  const bool first = !routing_.router;
  if (!first) {
    if (auto refusal = router->restore(routing_.router->save())) {
      throw InputError(std::move(*refusal));
    }
  }
  const std::string& folder =
      config.plugin.state_dir.empty() ? environment_.default_state_dir : config.plugin.state_dir;
  const bool moved = folder != folder_.path();
  if (first || moved) {
    if (!first) close();
    folder_ = StateFolder(folder, problems_);
    if (const auto position = folder_.load(*router, now)) feed_ = JobFeed(*position);
    if (first && moved) reporter_.resume(folder_);
  }
  poller_.adopt(config, routing_.config.get(), *router);
  router->observe(blind_poll(now));

  unsaved_ = !first;
  history_.adopt(config, now);
  routing_.router = std::move(router);
  routing_.config = std::make_shared<const Config>(std::move(config));
  publish();
  reporter_.status().config_loaded = now;
  reporter_.status().jobs_to_revert.reset();
  reporter_.note_news();
  const Config& loaded = *routing_.config;
  problems_.inform(fmt::format("loaded {}: policy {}, mode {}", loaded.file, loaded.policy.name,
                               mode_name(loaded.plugin.mode)));
}

void Session::watch_cluster() {
  const Poller::Task task = poller_.next_task(!gate_.edits().ids(1).empty());
  // A call made before the controller listens would sleep for a second before it tried again.
  if (task == Poller::Task::none || (is_starting() && !controller_.is_listening())) return;
  reporter_.note_news();
  try {
    if (task == Poller::Task::poll) {
      poll();
    } else if (task == Poller::Task::look) {
      look();
    } else {
      read_cluster();
    }
  } catch (const std::exception& failure) {
    poller_.note_failure(failure.what());
    routing_.router->observe(blind_poll(controller_.now()));
  }
}

void Session::read_cluster() {
  poller_.read_cluster(*routing_.config, *routing_.router);
  publish();
}

void Session::poll() {
  const Seconds start = controller_.now();
  read_cluster();
  JobReading reading{start, poller_.read_jobs(start)};
  reporter_.count_waits(reading.jobs, start);
  reporter_.count_gpu_hours(reading.jobs, routing_.cluster->view, start, poller_.lifetime());
  show(reading);
  poller_.end_poll(start, reading.jobs.size());
  waiting_.revise(routing_);
}

void Session::look() {
  JobReading reading{.time = controller_.now(), .asked_for = waiting_.to_follow()};
  if (waiting_.has_edited_large_array()) poller_.hasten();
  read_cluster();
  std::unordered_set<JobId> seen;
  for (const JobId id : *reading.asked_for) {
    for (QueuedJob& job : controller_.read_job(id)) {
      if (seen.insert(job.id).second) reading.jobs.push_back(std::move(job));
    }
  }
  for (const JobId id : *reading.asked_for) {
    if (!seen.contains(id))
      reading.jobs.push_back({.id = id, .submission = id, .phase = JobPhase::gone});
  }
  show(reading);
  poller_.end_look(reading.time, reading.asked_for->size(), reading.jobs.size());
  waiting_.revise(routing_);
}

void Session::show(JobReading& reading) {
  const ClusterView& view = routing_.cluster->view;
  const Config& config = *routing_.config;
  Router& router = *routing_.router;
  const bool complete = !reading.asked_for;
  const std::unordered_set<JobId> outdated = waiting_.take(reading, view);
  std::vector<JobReport> reports =
      complete ? feed_.reports_on(reading.jobs, view.cluster, config, reading.time)
               : feed_.interim_reports_on(reading.jobs, view.cluster, config);
  unsaved_ |= std::ranges::any_of(reports, teaches);
  for (JobReport& report : reports)
    report.revisable &= !outdated.contains(static_cast<JobId>(report.id));
  router.observe({.time = reading.time,
                  .jobs = reports,
                  .complete = complete,
                  .idle_cpus = view.idle_cpus,
                  .free_nodes = view.free_nodes,
                  .trusted_for = poller_.lifetime(),
                  .jobs_as_of = complete ? std::nullopt : poller_.polled()});
  if (complete) idle_watch_ = {};
  if (idle_watch_.has_emptied(view.cluster, router.status(reading.time).loads)) poller_.hasten();
  // Counted before the updates, so that only a poll can show that none is left.
  if (complete && config.plugin.mode == Mode::revert) {
    const std::uint64_t changed = waiting_.count_changed(view.cluster);
    Status& status = reporter_.status();
    status.jobs_without_home = std::min(changed, router.status(reading.time).jobs_without_home);
    status.jobs_to_revert = changed - status.jobs_without_home;
  }
}

void Session::learn_from_callbacks() {
  const Seconds now = controller_.now();
  const std::vector<Unlearned> jobs = gate_.take_unlearned();
  if (jobs.empty() && !replan_timer_.due(now)) return;
  replan_timer_.set(now, routing_.config->poll_interval);
  std::vector<JobReport> reports;
  for (const Unlearned& job : jobs) {
    JobReport& report = reports.emplace_back(JobReport{.phase = JobPhase::gone,
                                                       .newly_submitted = true,
                                                       .request = job.request,
                                                       .submit = job.time});
    report.request.user = job.user;
    report.request.name = job.name;
    unsaved_ = true;
    reporter_.note_news();
  }
  routing_.router->observe(blind_poll(now, reports));
}

void Session::publish() {
  routing_.cluster = poller_.cluster();
  routing_.partitions_stamp = poller_.partitions_stamp();
  gate_.publish(std::make_shared<const Routing>(routing_));
}

bool Session::save_is_due() const {
  const Seconds now = controller_.now();
  return (unsaved_ && save_timer_.due(now)) || history_.is_due(now);
}

void Session::save() {
  if (history_.is_due(controller_.now())) history_.write(folder_.path(), controller_.now());
  if (unsaved_ && save_timer_.due(controller_.now())) save_state();
}

void Session::save_state() {
  const Seconds start = controller_.now();
  if (folder_.save(*routing_.router, feed_.position(), start)) {
    unsaved_ = false;
    reporter_.status().saved = start;
  } else {
    ++reporter_.status().save_failures;
  }
  const Seconds now = controller_.now();
  save_timer_.set(
      now, std::clamp(kSavePausePerCost * (now - start), kShortestSavePause, kLongestSavePause));
  reporter_.note_news();
}

void Session::close() {
  if (routing_.config && !routing_.config->plugin.observe) learn_from_callbacks();
  if (unsaved_) save_state();
  history_.write(folder_.path(), controller_.now());
  report("stopped");
}

void Session::report(std::string_view state) {
  reporter_.write(state, routing_.config ? &routing_ : nullptr, poller_, folder_);
}

}  // namespace shunt::plugin
