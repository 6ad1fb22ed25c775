#include "plugin/observer/mover.hpp"

#include <algorithm>

#include "plugin/callbacks/gate.hpp"
#include "plugin/observer/job_feed.hpp"
#include "policy_core/routing/router_core.hpp"
#include "policy_core/status/job_note.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::plugin {
namespace {

constexpr Seconds kRefusalMemory = std::chrono::minutes{10};
/// A partition that is out of service for fewer polls in a row is expected back.
constexpr std::uint32_t kPollsOfPatience = 6;

/// A pending job that is where Shunt put it.
struct Candidate {
  const QueuedJob* job;
  JobNote note;
  std::string user;
  PartitionSet listed;
  bool changed = false;
  bool taken = false;

  JobRequest request() const {
    // A job without a limit has by now been given its partition's, and would keep it.
    return {.cpus = job->cpus,
            .time_limit = note.has_limit ? asked_limit(note, job->time_limit) : job->time_limit,
            .array_tasks = job->array_tasks,
            .user = user,
            .needs = job->needs.get()};
  }
};

/// Slurm reorders a job's partitions.
bool same_names(std::string_view one, std::string_view other) {
  return one == other || std::ranges::is_permutation(split(one, ','), split(other, ','));
}

/// Oldest first.
std::vector<Candidate> find_candidates(const Mover::Input& input,
                                       const std::unordered_set<JobId>& refused) {
  std::vector<Candidate> candidates;
  for (const QueuedJob& job : input.jobs) {
    if (job.phase != JobPhase::waiting || !job.needs || refused.contains(job.id)) continue;
    const auto note = find_note(job.admin_comment);
    if (!note || note->shadow || !same_names(note->partitions, job.partitions)) continue;
    const PartitionSet listed = find_partitions(input.config.cluster, job.partitions);
    // With a partition that is not configured any more, there is no telling whether it fits.
    if (listed.size() != split(job.partitions, ',').size()) continue;
    candidates.push_back(
        {&job, *note, router_user(job.user), listed,
         job.requeued || input.changes.changed_since(job.id, job.submission, job.submit)});
  }
  std::ranges::sort(candidates, {}, [](const Candidate& candidate) {
    return std::pair(candidate.job->submit, candidate.job->id);
  });
  return candidates;
}

JobMove make_move(Candidate& candidate, const Config& config, std::string partitions,
                  const Decision& decision) {
  candidate.taken = true;
  const QueuedJob& job = *candidate.job;
  JobMove move{job.id, job.submission, std::move(partitions)};
  JobNote note{.partitions = move.partitions,
               .policy = config.policy.name,
               .reason = decision.reason,
               .size = decision.size,
               .has_limit = candidate.note.has_limit};
  const auto asked = candidate.request().time_limit;
  if (asked && *asked != kUnlimited) {
    const Seconds limit = decision.time_limit.value_or(*asked);
    note.asked_minutes = whole_minutes(*asked);
    if (limit != *asked) note.given_minutes = whole_minutes(limit);
    if (job.time_limit != std::chrono::minutes{whole_minutes(limit)}) {
      move.limit_minutes = whole_minutes(limit);
    }
  }
  move.admin_comment = with_note(job.admin_comment, note);
  return move;
}

std::optional<JobMove> rescue(Candidate& candidate, PartitionSet given_up,
                              const Mover::Input& input) {
  bool cut_off = true;
  for (const PartitionIndex p : candidate.listed) cut_off &= given_up.contains(p);
  if (!cut_off && !candidate.changed && !candidate.job->misfit) return std::nullopt;
  const Router::Core& core = input.router.core();
  const Cluster& cluster = core.eligibility().cluster();
  const JobRequest request = candidate.request();
  const PartitionSet eligible = core.eligibility().eligible(request);
  for (const PartitionIndex p : candidate.listed) {
    const bool expected_back = core.capacities()[p].cpus == 0 && !given_up.contains(p);
    if (eligible.contains(p) || expected_back) return std::nullopt;
  }
  if (!eligible.empty()) {
    Decision decision = input.router.route(request, input.now);
    if (decision.partitions.empty()) return std::nullopt;
    decision.reason =
        cut_off ? "moved, as its partition is out of service" : "moved, as it no longer fitted";
    return make_move(candidate, input.config, partition_names(cluster, decision.partitions),
                     decision);
  }
  // Without Shunt, the job would be in the default partition.
  const std::string& home = input.default_partition;
  if (!candidate.job->misfit || home.empty() ||
      std::ranges::count(split(candidate.job->partitions, ','), home) > 0) {
    return std::nullopt;
  }
  return make_move(
      candidate, input.config, home,
      {.reason = "handed back to the default partition", .size = core.preview(request).size});
}

}  // namespace

std::size_t Mover::refill(std::uint32_t per_minute, Seconds now) {
  const double minutes = refilled_ ? (now - *refilled_) / std::chrono::minutes{1} : 1;
  allowance_ = std::min<double>(per_minute, allowance_ + per_minute * std::max(minutes, 0.0));
  refilled_ = now;
  return static_cast<std::size_t>(allowance_);
}

PartitionSet Mover::count_outages(const Router& router) {
  const Router::Core& core = router.core();
  const std::vector<Partition>& partitions = core.eligibility().cluster().partitions;
  PartitionSet given_up;
  for (PartitionIndex p = 0; p < partitions.size(); ++p) {
    std::uint64_t& polls = polls_out_of_service_[partitions[p].name];
    polls = core.capacities()[p].cpus == 0 ? polls + 1 : 0;
    if (polls > kPollsOfPatience) given_up.insert(p);
  }
  return given_up;
}

std::vector<JobMove> Mover::plan(const Input& input) {
  const PartitionSet given_up = count_outages(input.router);
  const std::size_t most = refill(input.config.plugin.max_moves_per_minute, input.now);
  if (most == 0 || input.config.plugin.mode == Mode::shadow) return {};
  if (abs(input.now - refusals_cleared_) >= kRefusalMemory) {
    refused_.clear();
    refusals_cleared_ = input.now;
  }
  std::vector<Candidate> candidates = find_candidates(input, refused_);
  std::vector<JobMove> moves;
  for (Candidate& candidate : candidates) {
    if (moves.size() == most) break;
    if (auto move = rescue(candidate, given_up, input)) moves.push_back(std::move(*move));
  }
  allowance_ -= static_cast<double>(moves.size());
  return moves;
}

}  // namespace shunt::plugin
