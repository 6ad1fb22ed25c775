#include "plugin/observer/session.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "plugin/observer/status_report.hpp"
#include "policy_core/routing/router_core.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::plugin {
namespace {

constexpr Seconds kStartingTime{30};
constexpr Seconds kShortestReportPause{0.5};
constexpr Seconds kLongestReportPause{10};
constexpr Seconds kBetweenUserLookups = std::chrono::minutes{10};
constexpr Seconds kBetweenUserRetries = std::chrono::minutes{1};
constexpr Seconds kShortestSavePause{2};
constexpr Seconds kLongestSavePause = std::chrono::minutes{5};
/// Pauses as multiples of the time that the last such step took.
constexpr double kSavePausePerCost = 100;
constexpr double kClusterPausePerCost = 10;
constexpr double kReportPausePerCost = 10;

std::string quoted_list(const std::vector<std::string>& names) {
  std::string text;
  for (const std::string& name : names) text += (text.empty() ? "" : ", ") + in_quotes(name);
  return text;
}

}  // namespace

Session::Session(const Locations& locations, Controller& controller, Gate& gate, Problems& problems)
    : locations_(locations),
      controller_(controller),
      gate_(gate),
      problems_(problems),
      config_watch_(locations.config_file),
      folder_(locations.default_state_dir, problems),
      status_(initial_status(locations.config_file, controller.now())) {
  gate_.changes().watch_from(status_.started);
}

void Session::step() {
  follow_configuration();
  if (config_) {
    if (users_timer_.due(controller_.now())) resolve_exempt_users();
    if (config_->plugin.observe) {
      watch_cluster();
    } else {
      learn_from_callbacks();
    }
    publish();
  }
  if (const std::string failure = gate_.take_failure(); !failure.empty()) {
    problems_.mention(Topic::internal, "a job was passed through after an error: " + failure);
  }
  report_if_due();
}

bool Session::is_starting() const {
  return config_ && !cluster_ && status_.poll_failures == 0 &&
         abs(controller_.now() - status_.started) < kStartingTime;
}

void Session::follow_configuration() {
  auto edit = config_watch_.check(controller_.now());
  if (!edit) return;
  unreported_ = true;
  problems_.forget(Topic::configuration);
  try {
    adopt(value_or_throw(std::move(*edit)));
  } catch (const std::exception& refusal) {
    problems_.report(Topic::configuration,
                     fmt::format("{}; {}", refusal.what(),
                                 config_ ? "keeping the last good configuration"
                                         : "jobs are passed through until this is mended"));
  }
}

void Session::adopt(Config config) {
  const Seconds now = controller_.now();
  const PluginSettings& settings = config.plugin;
  config.cluster.strict = true;
  resolve_home_users(config.policy);
  auto router = std::make_shared<Router>(value_or_throw(Router::create(config)));
  router->core().set_load_known(false);
  if (router_) {
    if (auto refusal = router->restore(router_->save())) throw InputError(std::move(*refusal));
  }
  const std::string& folder =
      settings.state_dir.empty() ? locations_.default_state_dir : settings.state_dir;
  if (!router_ || folder != folder_.path()) {
    if (router_) close();
    folder_ = StateFolder(folder, problems_);
    if (const auto position = folder_.load(*router, now)) feed_ = JobFeed(*position);
  }

  if (!settings.observe) {
    cluster_ = ClusterReading{{config.cluster}};
  } else if (cluster_ && config_->plugin.observe && config_->cluster == config.cluster) {
    router->core().update_cluster(cluster_->view.cluster);
  } else {
    cluster_.reset();
  }
  unsaved_ = router_ != nullptr;
  router_ = std::move(router);
  config_ = std::make_shared<const Config>(std::move(config));
  status_.config_loaded = now;
  status_.live = false;
  poll_timer_ = cluster_timer_ = users_timer_ = {};
  for (const Topic topic : {Topic::partitions, Topic::exempt_users, Topic::polling}) {
    problems_.forget(topic);
  }
  problems_.inform(fmt::format("loaded {}: policy {}, mode {}", config_->file, config_->policy.name,
                               mode_name(config_->plugin.mode)));
}

/// The Router knows users by their ids, while `homes` lists them by name.
void Session::resolve_home_users(PolicyChoice& policy) {
  std::vector<std::string> unknown;
  for (Setting& parameter : policy.parameters) {
    if (parameter.key != "homes") continue;
    for (Setting& home : parameter.children) {
      if (const auto user = controller_.find_user(home.key)) {
        home.key = router_user(*user);
      } else {
        unknown.push_back(home.key);
      }
    }
  }
  problems_.forget(Topic::home_users);
  if (!unknown.empty()) {
    problems_.report(Topic::home_users, "homes: no such user: " + quoted_list(unknown));
  }
}

void Session::resolve_exempt_users() {
  users_timer_.set(controller_.now(), kBetweenUserLookups);
  std::vector<UserId> users;
  std::vector<std::string> unknown;
  for (const std::string& name : config_->plugin.exempt_users) {
    if (const auto user = controller_.find_user(name)) {
      users.push_back(*user);
    } else {
      unknown.push_back(name);
    }
  }
  if (unknown.empty()) {
    problems_.clear(Topic::exempt_users);
  } else {
    problems_.report(Topic::exempt_users, "exempt_users: no such user: " + quoted_list(unknown));
    // The directory may only be out of reach, so nobody loses an exemption.
    users.insert(users.end(), exempt_users_.begin(), exempt_users_.end());
    users_timer_.set(controller_.now(), kBetweenUserRetries);
  }
  std::ranges::sort(users);
  users.erase(std::unique(users.begin(), users.end()), users.end());
  exempt_users_ = std::move(users);
}

void Session::watch_cluster() {
  // A call made before the controller listens would sleep for a second before it tried again.
  if (is_starting() && !controller_.is_listening()) return;
  const Seconds now = controller_.now();
  const bool outdated = !partitions_settled_ || controller_.partitions_stamp() != partitions_stamp_;
  try {
    if (poll_timer_.due(now)) {
      poll();
    } else if (outdated && cluster_timer_.due(now)) {
      read_cluster();
    }
  } catch (const std::exception& failure) {
    const Seconds pause = pace_.interval(config_->poll_interval);
    poll_timer_.set(controller_.now(), pause);
    cluster_timer_.set(controller_.now(), pause);
    router_->core().set_load_known(false);
    status_.live = false;
    ++status_.poll_failures;
    unreported_ = true;
    problems_.report(Topic::polling,
                     fmt::format("polling failed: {}; {}", failure.what(),
                                 cluster_ ? "routing without live data" : "passing jobs through"));
  }
}

void Session::read_cluster() {
  const Seconds start = controller_.now();
  const std::time_t stamp = controller_.partitions_stamp();
  ClusterReading reading = controller_.read_cluster(config_->cluster);
  router_->core().update_cluster(reading.view.cluster);
  if (reading.view.missing.empty()) {
    problems_.clear(Topic::partitions);
  } else {
    problems_.report(Topic::partitions, fmt::format("{}: Slurm has no partition {}", config_->file,
                                                    quoted_list(reading.view.missing)));
  }
  cluster_ = std::move(reading);
  partitions_stamp_ = stamp;
  // The stamp counts seconds, so a second change within the same one would not show.
  partitions_settled_ = abs(start - Seconds{static_cast<double>(stamp)}) > Seconds{1.1};
  cluster_timer_.set(controller_.now(), kClusterPausePerCost * (controller_.now() - start));
  unreported_ = true;
}

void Session::poll() {
  const Seconds start = controller_.now();
  const bool passing_through =
      status_.polls == 0 || controller_.partitions_stamp() != partitions_stamp_;
  read_cluster();
  if (passing_through) publish();  // Reading a long queue takes a while.
  const std::vector<QueuedJob> jobs = controller_.read_jobs();
  status_.poll_duration = controller_.now() - start;
  pace_.record(status_.poll_duration, jobs.size() + cluster_->nodes);
  poll_timer_.set(controller_.now(), pace_.interval(config_->poll_interval));

  unsaved_ |= feed_.feed(*router_, jobs, cluster_->view.idle_cpus, start);
  status_.polled = start;
  status_.live = true;
  ++status_.polls;
  problems_.clear(Topic::polling);
  publish();
  // Again, for until now a callback may have gone by the age of the previous poll.
  router_->core().set_load_known(true);
  move_jobs(jobs, start);
}

void Session::move_jobs(std::span<const QueuedJob> jobs, Seconds polled) {
  JobChanges& changes = gate_.changes();
  std::unordered_set<JobId> pending;
  for (const QueuedJob& job : jobs) {
    if (job.needs) pending.insert({job.id, job.submission});
  }
  changes.keep_only(pending, polled);
  for (const JobMove& move : mover_.plan(
           {*config_, *router_, jobs, cluster_->default_partition, changes, controller_.now()})) {
    try {
      changes.announce(move, polled);
      controller_.move_job(move);
      ++status_.counts.moved;
      problems_.inform(fmt::format("moved job {} to {}", move.id, move.partitions));
    } catch (const std::exception& refusal) {
      // Being overtaken by an update is no reason to give up on the job.
      if (changes.changed_since(move.id, move.submission, polled)) continue;
      mover_.note_refusal(move.id);
      problems_.mention(Topic::moving,
                        fmt::format("job {} stays where it is: {}", move.id, refusal.what()));
      break;  // If the controller has stopped answering, each further try would wait as long.
    }
  }
}

void Session::learn_from_callbacks() {
  for (Submission& submission : gate_.take_submissions()) {
    const std::string user = router_user(submission.user);
    submission.request.user = user;
    router_->core().learn_submission(submission.request, submission.time);
    unsaved_ = unreported_ = true;
  }
  router_->core().replan_if_due(controller_.now());
}

void Session::publish() {
  Routing routing{config_, cluster_ ? router_ : nullptr, partitions_stamp_};
  if (status_.live && status_.polled) {
    routing.live_until = *status_.polled + pace_.lifetime(config_->poll_interval);
  }
  routing.exempt_users = exempt_users_;
  if (cluster_) routing.directory = cluster_->view.directory;
  for (const Partition& partition : config_->cluster.partitions) {
    std::shared_ptr<Counter>& counter = first_choices_[partition.name];
    if (!counter) counter = std::make_shared<Counter>();
    routing.first_choices.push_back(counter);
  }
  gate_.publish(std::make_shared<const Routing>(std::move(routing)));
}

bool Session::save_is_due() const { return unsaved_ && save_timer_.due(controller_.now()); }

void Session::save() {
  const Seconds start = controller_.now();
  if (folder_.save(*router_, feed_.position(), start)) {
    unsaved_ = false;
    status_.saved = start;
  } else {
    ++status_.save_failures;
  }
  const Seconds now = controller_.now();
  save_timer_.set(
      now, std::clamp(kSavePausePerCost * (now - start), kShortestSavePause, kLongestSavePause));
  unreported_ = true;
}

void Session::close() {
  if (config_ && !config_->plugin.observe) learn_from_callbacks();
  if (unsaved_) save();
  report("stopped");
}

void Session::report_if_due() {
  const Seconds now = controller_.now();
  const bool news = unreported_ || gate_.submissions() != reported_submissions_;
  const std::string_view state = !config_ ? "unconfigured" : cluster_ ? "routing" : "waiting";
  if (state != status_.state || (news ? report_timer_ : heartbeat_timer_).due(now)) report(state);
}

void Session::report(std::string_view state) {
  const Seconds now = controller_.now();
  unreported_ = false;
  reported_submissions_ = gate_.submissions();
  status_.state = state;
  status_.written = now;
  status_.problems = problems_.current();
  describe_outcomes(status_, gate_);
  if (config_) {
    status_.poll_interval = pace_.interval(config_->poll_interval);
    describe_router(status_, *config_, *router_, now);
    for (PartitionStatus& partition : status_.partitions) {
      const auto counter = first_choices_.find(partition.name);
      if (counter != first_choices_.end()) partition.first_choices = *counter->second;
    }
  }
  if (cluster_) site_writer_.update(folder_, cluster_->view, controller_);
  folder_.write_status(status_, config_ ? config_->plugin.metrics_file : "");
  // The disk is usually the one that Slurm saves its own state to.
  const Seconds done = controller_.now();
  report_timer_.set(done, std::clamp(kReportPausePerCost * (done - now), kShortestReportPause,
                                     kLongestReportPause));
  heartbeat_timer_.set(now, kStatusHeartbeat);
}

}  // namespace shunt::plugin
