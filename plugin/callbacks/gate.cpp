#include "plugin/callbacks/gate.hpp"

#include <algorithm>
#include <charconv>
#include <utility>

#include "plugin/callbacks/auto_partition.hpp"
#include "plugin/translation/job_translation.hpp"
#include "plugin/translation/slurm_string.hpp"
#include "policy_core/routing/router_core.hpp"
#include "policy_core/status/job_note.hpp"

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

std::string message_for(const JobNote& note, std::string_view earlier) {
  std::string message(earlier);
  if (!message.empty()) message += '\n';
  return message + with_note("", note);
}

/// All that can throw comes before the first change to the job.
void apply(const Config& config, const Decision& decision, job_desc_msg_t& job, char** message) {
  const std::string names = partition_names(config.cluster, decision.partitions);
  JobNote note{.shadow = config.plugin.mode == Mode::shadow,
               .partitions = names,
               .policy = config.policy.name,
               .reason = decision.reason,
               .size = decision.size,
               .has_limit = job.time_limit != NO_VAL,
               .asked_minutes = job.time_limit};
  if (decision.time_limit) {
    note.given_minutes =
        *decision.time_limit == kUnlimited ? INFINITE : whole_minutes(*decision.time_limit);
  }
  const std::string comment = with_note(text_of(job.admin_comment), note);
  if (config.plugin.notify && !note.shadow && message != nullptr) {
    set_field(*message, message_for(note, text_of(*message)));
  }
  set_field(job.admin_comment, comment);
  if (note.shadow) return;
  set_field(job.partition, names);
  job.time_limit = note.given_minutes.value_or(job.time_limit);
  if (job.time_min == 0 || job.time_min >= NO_VAL) return;
  double slowest = 1;
  for (const PartitionIndex p : decision.partitions) {
    slowest = std::min(slowest, config.cluster.partitions[p].speed);
  }
  job.time_min = whole_minutes(std::chrono::minutes{job.time_min} / slowest);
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
  counts_[static_cast<std::size_t>(outcome)].fetch_add(1, std::memory_order_relaxed);
  return outcome;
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
  if (!text_of(job.partition).empty()) return Outcome::explicit_partition;
  if (!text_of(job.reservation).empty()) return Outcome::reservation;
  // It would keep today's decision for every later run, and Slurm lets nobody move it.
  if ((job.bitflags & CRON_JOB) != 0) return Outcome::scrontab;
  // The components must start together, and a callback sees one at a time: two that each fit a
  // partition may never fit it both at once.
  if (job.het_job_offset != NO_VAL) return Outcome::heterogeneous;

  std::unique_lock lock(mutex_);
  const std::shared_ptr<const Routing> routing = routing_;
  lock.unlock();
  if (!routing) return Outcome::no_configuration;
  // Slurm rejects a job that lists a partition which was drained or deleted a moment ago.
  if (!routing->router || (routing->config->plugin.observe &&
                           routing->partitions_stamp != controller_.partitions_stamp())) {
    return Outcome::cluster_unknown;
  }
  if (std::ranges::binary_search(routing->exempt_users, job.user_id)) return Outcome::exempt_user;
  return route(*routing, job, message);
}

Outcome Gate::route(const Routing& routing, job_desc_msg_t& job, char** message) {
  const Config& config = *routing.config;
  const Seconds now = controller_.now();
  // The observer cannot say so itself while it hangs in a call.
  if (now > routing.live_until) routing.router->core().set_load_known(false);

  const TranslatedJob translated(job, routing.directory.get(), now);
  JobRequest request = translated.request();
  const std::string user = router_user(job.user_id);
  request.user = user;
  const Decision decision = routing.router->route(request, now);
  if (decision.partitions.empty()) return Outcome::no_eligible_partition;
  if (!config.plugin.observe) {
    if (!all_exist(config.cluster, decision.partitions)) return Outcome::cluster_unknown;
    keep_for_learner(request, job.user_id, now);
  }
  apply(config, decision, job, message);
  routing.first_choices[decision.partitions[0]]->fetch_add(1, std::memory_order_relaxed);
  return config.plugin.mode == Mode::shadow ? Outcome::shadowed : Outcome::routed;
}

bool Gate::all_exist(const Cluster& cluster, const PartitionList& list) const {
  return std::ranges::all_of(list, [&](PartitionIndex p) {
    return controller_.has_partition(cluster.partitions[p].name).value_or(true);
  });
}

void Gate::keep_for_learner(JobRequest request, UserId user, Seconds now) {
  request.user = {};
  request.needs = nullptr;
  const std::scoped_lock lock(mutex_);
  if (unlearned_.size() < kMostUnlearned) unlearned_.push_back({request, user, now});
}

bool Gate::modify(job_desc_msg_t& update) noexcept {
  try {
    hide_auto(update);
    return changes_.admit(updated_job(update), update.admin_comment, controller_.now());
  } catch (const std::exception& error) {
    note_failure(error.what());
    return true;
  }
}

void Gate::publish(std::shared_ptr<const Routing> routing) {
  const std::scoped_lock lock(mutex_);
  routing_.swap(routing);
}

std::uint64_t Gate::submissions() const {
  std::uint64_t total = 0;
  for (const Counter& counter : counts_) total += counter;
  return total;
}

std::vector<Submission> Gate::take_submissions() {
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
