#include "plugin/callbacks/submission.hpp"

#include <algorithm>

#include "plugin/notes/placement.hpp"
#include "plugin/translation/slurm_string.hpp"
#include "policy_core/eligibility/guests.hpp"
#include "policy_core/routing/mode.hpp"
#include "policy_core/status/user_ids.hpp"

namespace shunt::plugin {
namespace {

std::string home_name(const job_desc_msg_t& job, const Cluster& cluster) {
  if (!text_of(job.partition).empty()) return job.partition;
  const Partition* home = default_partition(cluster);
  return home != nullptr ? home->name : "";
}

bool has_qos_of(const job_desc_msg_t& job, const Partition* home) {
  return (job.bitflags & USE_DEFAULT_QOS) != 0 && home != nullptr && !home->qos.empty() &&
         home->qos == text_of(job.qos);
}

job_desc_msg_t without_qos(job_desc_msg_t job, bool drop) {
  if (drop) job.qos = nullptr;
  return job;
}

void note_request(const JobRequest& request, const Cluster& cluster, JobNote& note) {
  const JobNeeds& needs = *request.needs;
  if (needs.min_nodes > 1 || needs.max_nodes > 0) {
    note.min_nodes = std::max(needs.min_nodes, 1U);
    note.max_nodes = needs.max_nodes;
  }
  note.exclusive = needs.exclusive;
  const auto adds_cpus = [&](const Partition& partition) {
    const std::uint64_t most = partition.limits.max_memory_per_cpu_mb;
    return most > 0 && std::max(needs.memory_per_cpu_mb, needs.memory_per_node_mb) > most;
  };
  if (std::ranges::any_of(cluster.partitions, adds_cpus) ||
      std::ranges::any_of(cluster.other_partitions, adds_cpus)) {
    note.shape = {request.cpus, needs.cpus_per_task, needs.min_cpus_per_node,
                  needs.memory_per_cpu_mb};
  }
}

/// All the fields change or none, since Slurm refuses a request that has the type in only some.
void drop_gpu_type(std::string_view type, job_desc_msg_t& job) {
  const std::array fields{&job.tres_per_job, &job.tres_per_node, &job.tres_per_socket,
                          &job.tres_per_task};
  std::array<std::string, fields.size()> texts;
  std::ranges::transform(fields, texts.begin(),
                         [&](char** field) { return without_gpu_type(text_of(*field), type); });
  for (std::size_t i = 0; i < fields.size(); ++i) {
    if (*fields[i] != nullptr) set_field(*fields[i], texts[i]);
  }
}

std::uint32_t with_nudge(std::uint32_t site_factor, std::int32_t nudge) {
  const std::uint64_t before = site_factor == NO_VAL ? NICE_OFFSET : site_factor;
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(before + nudge, NO_VAL - 1));
}

}  // namespace

Submission::Submission(job_desc_msg_t& job, const Cluster& cluster, const Directory* directory,
                       Seconds now)
    : job_(job),
      cluster_(cluster),
      home_(home_name(job, cluster)),
      qos_from_home_(job.qos != nullptr && has_qos_of(job, partition_named(cluster, home_))),
      as_asked_(without_qos(job, qos_from_home_)),
      translated_(as_asked_, directory, now),
      user_(user_identity(job.user_id)),
      request_(translated_.request()) {
  request_.user = user_;
  set_asked(request_, cluster, text_of(job.partition));
}

RoutedJob Submission::apply(const Config& config, const Decision& decision, char** message) {
  const bool listed = decision.outcome == Outcome::routed || decision.outcome == Outcome::shadowed;
  if (!listed && decision.nudge == 0 && !runs_trial(config.plugin)) return {};

  Placement placement;
  JobNote note{.shadow = decision.shadow,
               .reason = to_string(decision.outcome),
               .size = decision.size,
               .has_limit = job_.time_limit != NO_VAL,
               .asked_minutes = job_.time_limit,
               .nudge = decision.nudge};
  if (listed) {
    placement.partitions = partition_names(cluster_, decision.partitions, decision.with_default);
    if (decision.time_limit) placement.limit_minutes = whole_minutes(*decision.time_limit);
    if (!decision.qos.empty()) placement.qos = decision.qos;
    note.partitions = placement.partitions;
    note.policy = config.policy.name;
    note.reason = decision.reason;
    note.given_minutes = placement.limit_minutes;
    note.home = home_;
    note.named = !request_.asked.empty();
    note.qos = decision.qos;
    note.came_with_home_qos = qos_from_home_;
    if (job_.time_min != 0 && job_.time_min < NO_VAL) {
      placement.least_minutes = stretch_least_minutes(job_.time_min, decision.stretch, note);
    }
    if (decision.drops_gpu_type) note.gpu_type = gpu_type_of(*request_.needs);
    note_request(request_, cluster_, note);
  }
  std::string own_text = with_note("", note);
  const std::string_view earlier = text_of(job_.admin_comment);
  const std::string comment = earlier.empty() ? own_text : with_note(earlier, note);
  if (config.plugin.notify && note.routed() && message != nullptr) {
    const std::string said(text_of(*message));
    set_field(*message, said + (said.empty() ? "" : "\n") + own_text);
  }

  set_field(job_.admin_comment, comment);
  if (decision.shadow) return {};
  if (decision.nudge > 0) job_.site_factor = with_nudge(job_.site_factor, decision.nudge);
  if (!listed) return {};
  if (qos_from_home_) clear_field(job_.qos);
  RoutedJob routed{std::move(own_text), request_.needs->account, request_.needs->excluded_nodes};
  if (decision.drops_gpu_type) drop_gpu_type(note.gpu_type, job_);
  write_placement(placement, job_);
  return routed;
}

}  // namespace shunt::plugin
