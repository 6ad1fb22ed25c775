#include "plugin/callbacks/gate.hpp"

#include <algorithm>
#include <utility>

#include "plugin/callbacks/auto_partition.hpp"
#include "plugin/callbacks/submission.hpp"
#include "plugin/translation/slurm_string.hpp"
#include "policy_core/eligibility/partition_names.hpp"

namespace shunt::plugin {
namespace {

constexpr std::size_t kMostUnlearned = 20'000;

}  // namespace

Outcome Gate::submit(job_desc_msg_t& job, char** message) noexcept {
  Outcome outcome = Outcome::internal_error;
  try {
    outcome = decide(job, message);
  } catch (const std::exception& error) {
    note_failure(error.what());
  } catch (...) {
    note_failure("unknown exception");
  }
  const Lock lock(mutex_);
  ++tally_.outcomes[static_cast<std::size_t>(outcome)];
  ++submissions_;
  return outcome;
}

std::shared_ptr<const Routing> Gate::current_routing() {
  const Lock lock(mutex_);
  return routing_;
}

void Gate::hide_auto(job_desc_msg_t& request) const {
  if (lists_auto(request.partition) && !controller_.has_partition(kAutoPartition).value_or(false)) {
    drop_auto(request.partition);
  }
}

Outcome Gate::decide(job_desc_msg_t& job, char** message) {
  // First, so that whatever happens next, Slurm never sees a partition that it does not have.
  hide_auto(job);
  tally_submission(job);
  const auto routing = current_routing();
  if (!routing) return Outcome::no_configuration;
  RoutedJob routed;
  if (!routing->config->plugin.observe) return route(*routing, job, message, routed);

  const Seconds now = controller_.now();
  // Slurm rejects a job that lists a partition which was drained or deleted a moment ago.
  const bool known =
      routing->cluster && routing->partitions_stamp == controller_.partitions_stamp();
  const Outcome outcome = known ? route(*routing, job, message, routed) : Outcome::cluster_unknown;
  try {
    routed_jobs_.add_submission(job.user_id, std::move(routed), now);
  } catch (const std::bad_alloc&) {
    // The job is routed all the same, and the next poll shows it.
  }
  return outcome;
}

Outcome Gate::route(const Routing& routing, job_desc_msg_t& job, char** message,
                    RoutedJob& routed) {
  const ClusterView& view = routing.cluster->view;
  const Seconds now = controller_.now();
  Submission submission(job, view.cluster, view.directory.get(), now);
  const Decision decision = routing.router->route(submission.request(), now);
  if (!routing.config->plugin.observe) {
    if (!all_exist(view.cluster, decision.partitions)) return Outcome::cluster_unknown;
    keep_for_learner(submission.request(), now);
  }
  count(view.cluster, submission.request(), decision);
  routed = submission.apply(*routing.config, decision, message);
  return decision.outcome;
}

bool Gate::all_exist(const Cluster& cluster, const PartitionList& list) const {
  return std::ranges::all_of(list, [&](PartitionIndex p) {
    return controller_.has_partition(cluster.partitions[p].name).value_or(true);
  });
}

void Gate::keep_for_learner(JobRequest request, Seconds now) {
  Unlearned job{request, std::string(request.user), std::string(request.name), now};
  job.request.user = job.request.name = job.request.comment = {};
  job.request.needs = nullptr;
  const Lock lock(mutex_);
  if (unlearned_.size() < kMostUnlearned) unlearned_.push_back(std::move(job));
}

void Gate::count(const Cluster& cluster, const JobRequest& request, const Decision& decision) {
  const Lock lock(mutex_);
  if (!decision.partitions.empty()) {
    ++tally_.first_choices[label_of(cluster, decision.partitions[0])];
  }
  if (decision.shadow) return;
  if (decision.nudge > 0) ++tally_.nudged;
  if (!request.asked.empty() && !(decision.partitions.members() - request.asked).empty()) {
    ++tally_.overflowed;
  }
}

void Gate::publish(std::shared_ptr<const Routing> routing) {
  const Lock lock(mutex_);
  routing_.swap(routing);
}

Tally Gate::take_tally() {
  const Lock lock(mutex_);
  return std::exchange(tally_, {});
}

std::vector<Unlearned> Gate::take_unlearned() {
  const Lock lock(mutex_);
  return std::exchange(unlearned_, {});
}

void Gate::note_failure(std::string_view what) noexcept {
  const Lock lock(mutex_);
  failure_[what.copy(failure_.data(), failure_.size() - 1)] = '\0';
}

std::string Gate::take_failure() {
  const Lock lock(mutex_);
  return std::exchange(failure_, {}).data();
}

}  // namespace shunt::plugin
