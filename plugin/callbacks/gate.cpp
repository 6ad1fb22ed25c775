#include "plugin/callbacks/gate.hpp"

#include <algorithm>
#include <charconv>
#include <utility>

#include "plugin/callbacks/auto_partition.hpp"
#include "plugin/callbacks/corrections.hpp"
#include "plugin/callbacks/placement.hpp"
#include "plugin/callbacks/submission.hpp"
#include "plugin/translation/slurm_string.hpp"
#include "policy_core/eligibility/partition_names.hpp"

namespace shunt::plugin {
namespace {

constexpr std::size_t kMostUnlearned = 20'000;

/// For a task of an array, such as 12_3, the array's id.
JobId updated_job(const job_desc_msg_t& update) {
#if SLURM_VERSION_NUMBER >= SLURM_VERSION_NUM(25, 11, 0)
  JobId id = update.step_id.job_id;
#else
  JobId id = update.job_id;
#endif
  const std::string_view text = text_of(update.job_id_str);
  std::from_chars(text.data(), text.data() + text.size(), id);
  return id;
}

Placement correct(const Cluster& cluster, std::string_view comment, const job_desc_msg_t& update) {
  const auto note = find_note(comment);
  if (!note || !note->routed()) return {};
  const bool moves = !text_of(update.partition).empty();
  Placement correction = moves ? correct_move(cluster, *note, update.partition)
                               : correct_limit(cluster, *note, update.time_limit);
  if (moves && update.time_limit != NO_VAL) correction.limit_minutes.reset();
  if (update.time_min != NO_VAL) correction.least_minutes.reset();
  if (update.qos != nullptr) correction.qos.reset();
  return correction;
}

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
  const std::scoped_lock lock(mutex_);
  ++tally_.outcomes[static_cast<std::size_t>(outcome)];
  ++submissions_;
  return outcome;
}

std::shared_ptr<const Routing> Gate::current_routing() {
  const std::scoped_lock lock(mutex_);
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
  std::string note;
  if (!routing->config->plugin.observe) return route(*routing, job, message, note);

  const Seconds now = controller_.now();
  // Slurm rejects a job that lists a partition which was drained or deleted a moment ago.
  const bool known =
      routing->cluster && routing->partitions_stamp == controller_.partitions_stamp();
  const Outcome outcome = known ? route(*routing, job, message, note) : Outcome::cluster_unknown;
  try {
    routed_jobs_.add_submission(job.user_id, std::move(note), now);
  } catch (const std::bad_alloc&) {
    // The job is routed all the same, and the next poll shows it.
  }
  return outcome;
}

Outcome Gate::route(const Routing& routing, job_desc_msg_t& job, char** message,
                    std::string& note) {
  const ClusterView& view = routing.cluster->view;
  const Seconds now = controller_.now();
  Submission submission(job, view.cluster, view.directory.get(), now);
  const Decision decision = routing.router->route(submission.request(), now);
  if (!routing.config->plugin.observe) {
    if (!all_exist(view.cluster, decision.partitions)) return Outcome::cluster_unknown;
    keep_for_learner(submission.request(), now);
  }
  count(view.cluster, submission.request(), decision);
  note = submission.apply(*routing.config, decision, message);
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
  const std::scoped_lock lock(mutex_);
  if (unlearned_.size() < kMostUnlearned) unlearned_.push_back(std::move(job));
}

void Gate::count(const Cluster& cluster, const JobRequest& request, const Decision& decision) {
  const std::scoped_lock lock(mutex_);
  if (!decision.partitions.empty()) {
    ++tally_.first_choices[label_of(cluster, decision.partitions[0])];
  }
  if (decision.shadow) return;
  if (decision.nudge > 0) ++tally_.nudged;
  if (!request.asked.empty() && !(decision.partitions.members() - request.asked).empty()) {
    ++tally_.overflowed;
  }
}

bool Gate::modify(job_desc_msg_t& update, UserId sender) noexcept {
  try {
    if (update.alloc_resp_port == kSentByShunt) return !changes_.announced_is_overtaken();
    hide_auto(update);
    const JobId id = updated_job(update);
    Edit edit{.time = controller_.now()};
    // Slurm passes one request to the plugin once for each record of an array.
    if (std::exchange(update.alloc_resp_port, kCorrected) == kCorrected) {
      changes_.record(id, edit);
      return true;
    }
    // From an administrator, a corrected limit would exempt the job from MaxTime.
    const Placement correction =
        sender == update.user_id ? correction_for(id, update) : Placement{};
    edit.named = !text_of(update.partition).empty();
    edit.partitions = edit.named ? update.partition : correction.partitions;
    if (update.time_limit != NO_VAL) {
      edit.asked_minutes = update.time_limit;
      edit.given_minutes = correction.limit_minutes.value_or(update.time_limit);
    }
    changes_.record(id, std::move(edit));
    write_placement(correction, update);
  } catch (const std::exception& error) {
    note_failure(error.what());
  }
  return true;
}

Placement Gate::correction_for(JobId id, const job_desc_msg_t& update) {
  if (text_of(update.partition).empty() && update.time_limit == NO_VAL) return {};
  const auto routing = current_routing();
  if (!routing || !routing->cluster || changes_.is_named(id)) return {};
  const ClusterView& view = routing->cluster->view;
  // Slurm refuses them no limit, even for a job that has just started. The Router does the rest.
  const bool privileged =
      update.user_id == 0 || (view.directory && update.user_id == view.directory->slurm_user);
  if (privileged && text_of(update.partition).empty()) return {};
  std::optional<Placement> agreed;
  for (const std::string& note : routed_jobs_.candidates(id, update.user_id)) {
    Placement correction = correct(view.cluster, note, update);
    if (agreed && correction != *agreed) return {};
    agreed = std::move(correction);
  }
  return agreed.value_or(Placement{});
}

void Gate::publish(std::shared_ptr<const Routing> routing) {
  const std::scoped_lock lock(mutex_);
  routing_.swap(routing);
}

Tally Gate::take_tally() {
  const std::scoped_lock lock(mutex_);
  return std::exchange(tally_, {});
}

std::vector<Unlearned> Gate::take_unlearned() {
  const std::scoped_lock lock(mutex_);
  return std::exchange(unlearned_, {});
}

void Gate::note_failure(std::string_view what) noexcept {
  const std::scoped_lock lock(mutex_);
  failure_[what.copy(failure_.data(), failure_.size() - 1)] = '\0';
}

std::string Gate::take_failure() {
  const std::scoped_lock lock(mutex_);
  return std::exchange(failure_, {}).data();
}

}  // namespace shunt::plugin
