#include "plugin/observer/poller.hpp"

#include <fmt/core.h>

#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::plugin {
namespace {

constexpr double kClusterPausePerCost = 10;
/// A call to the controller costs as much as this many jobs or nodes in its reply.
constexpr std::size_t kRecordsPerCall = 5;
constexpr std::size_t kCallsPerClusterReading = 4;
constexpr Seconds kLongestPostponement{3};

/// The stamp counts whole seconds, so until its second is over, another change would not show.
bool is_settled(std::time_t stamp, Seconds now) {
  constexpr Seconds kSecondOnACoarseClock{1.02};
  const Seconds age = now - Seconds{static_cast<double>(stamp)};
  return age < Seconds{0} || age > kSecondOnACoarseClock;
}

}  // namespace

void Poller::adopt(const Config& config, const Config* previous, Router& router) {
  if (!config.plugin.observe) {
    cluster_ = std::make_shared<const ClusterReading>(ClusterReading{{config.cluster}});
  } else if (!cluster_ || previous == nullptr || !previous->plugin.observe ||
             previous->cluster != config.cluster || router.update_cluster(cluster_->view.cluster)) {
    cluster_.reset();
  }
  interval_ = config.poll_interval;
  poll_timer_ = cluster_timer_ = {};
  may_look_ = false;
  problems_.forget(Topic::partitions);
  problems_.forget(Topic::polling);
}

Poller::Task Poller::next_task(bool edited) {
  const Seconds now = controller_.now();
  const std::time_t stamp = controller_.partitions_stamp();
  if (is_settled(stamp, now)) {
    postponed_since_.reset();
    if (poll_timer_.due(now)) return Task::poll;
    if (may_look_ && (edited ? early_look_timer_ : look_timer_).due(now)) return Task::look;
    return stamp != stamp_ && cluster_timer_.due(now) ? Task::read_cluster : Task::none;
  }
  // Partitions that change all the time must not stop the polls.
  const Seconds since = *(postponed_since_ = postponed_since_.value_or(now));
  return abs(now - since) > kLongestPostponement && poll_timer_.due(now) ? Task::poll : Task::none;
}

void Poller::read_cluster(const Config& config, Router& router) {
  const std::time_t stamp = controller_.partitions_stamp();
  const Seconds start = controller_.now();
  auto reading = std::make_shared<const ClusterReading>(controller_.read_cluster(config.cluster));
  if (auto refusal = router.update_cluster(reading->view.cluster)) {
    throw InputError(std::move(*refusal));
  }
  std::string missing;
  for (const std::string& name : reading->view.missing) {
    missing += (missing.empty() ? "" : ", ") + in_quotes(name);
  }
  if (missing.empty()) {
    problems_.clear(Topic::partitions);
  } else {
    problems_.report(Topic::partitions,
                     fmt::format("{}: Slurm has no partition {}", config.file, missing));
  }
  cluster_ = std::move(reading);
  stamp_ = is_settled(stamp, start) ? std::optional(stamp) : std::nullopt;
  cluster_timer_.set(controller_.now(), kClusterPausePerCost * (controller_.now() - start));
}

std::vector<QueuedJob> Poller::read_jobs(Seconds start) {
  std::vector<QueuedJob> jobs = controller_.read_jobs();
  duration_ = controller_.now() - start;
  may_look_ = true;
  polled_ = start;
  ++polls_;
  problems_.clear(Topic::polling);
  return jobs;
}

void Poller::end_poll(Seconds start, std::size_t jobs) {
  pace_.record(controller_.now() - start, jobs + cluster_->nodes);
  poll_timer_.set(controller_.now(), pace_.interval(interval_));
  set_look_timers();
}

void Poller::end_look(Seconds start, std::size_t calls, std::size_t jobs) {
  look_pace_.record(controller_.now() - start,
                    (calls + kCallsPerClusterReading) * kRecordsPerCall + jobs + cluster_->nodes);
  set_look_timers();
}

void Poller::set_look_timers() {
  look_timer_.set(controller_.now(), look_pace_.interval(interval_));
  early_look_timer_.set(controller_.now(), look_pace_.interval(Seconds{0}));
}

void Poller::hasten() {
  if (pace_.take_early_poll(controller_.now())) poll_timer_ = {};
}

void Poller::note_failure(std::string_view what) {
  may_look_ = false;
  poll_timer_.set(controller_.now(), pace_.interval(interval_));
  cluster_timer_ = poll_timer_;
  ++failures_;
  problems_.report(Topic::polling,
                   fmt::format("polling failed: {}; {}", what,
                               cluster_ ? "routing without live data" : "passing jobs through"));
}

void Poller::describe(Status& status) const {
  status.polled = polled_;
  status.poll_duration = duration_;
  status.poll_interval = pace_.interval(interval_);
  status.polls = polls_;
  status.poll_failures = failures_;
}

}  // namespace shunt::plugin
