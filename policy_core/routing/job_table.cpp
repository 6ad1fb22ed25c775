#include "policy_core/routing/job_table.hpp"

#include <cmath>
#include <utility>

#include "policy_core/support/random.hpp"

namespace shunt {
namespace {

constexpr Seconds kFirstPause = std::chrono::minutes{1};
constexpr std::uint8_t kMostDoublings = 6;

/// Counts one more failure, and returns how long to wait before the next try.
Seconds back_off(std::uint8_t& failures) {
  const Seconds pause = kFirstPause * (1U << failures);
  if (failures < kMostDoublings) ++failures;
  return pause;
}

/// Spreads groups of one width and size, so that few have to be compared.
std::size_t fingerprint(const JobRequest& request, const Position& position) {
  std::uint64_t bits = scramble(std::hash<std::string_view>{}(request.user), request.array_tasks);
  bits = scramble(bits, position.listed.begin().rest);
  if (const JobNeeds* needs = request.needs) {
    bits = scramble(bits, needs->memory_per_node_mb + needs->memory_per_cpu_mb);
    bits = scramble(bits, std::hash<std::string>{}(needs->features + needs->required_nodes));
    // Jobs with begin times or deadlines of their own are all unlike.
    const Seconds start = needs->earliest_start.value_or(Seconds{0});
    const Seconds own_time = needs->time_to_deadline             ? start + *needs->time_to_deadline
                             : position.pending == Pending::held ? start
                                                                 : Seconds{0};
    bits = scramble(bits, std::hash<double>{}(std::round(own_time.count())));
  }
  return bits;
}

bool same_placement(const Position& one, const Position& other) {
  return one.listed == other.listed && one.with_default == other.with_default &&
         one.with_unknown == other.with_unknown && one.given_limit == other.given_limit;
}

}  // namespace

JobTable::JobTable() {
  // In a deep queue, each job that shares a bucket with the one sought is a cache miss.
  jobs_.max_load_factor(0.25F);
}

TrackedJob* JobTable::find(std::uint64_t id) {
  const auto slot = jobs_.find(id);
  return slot != jobs_.end() ? &slot->second : nullptr;
}

TrackedJob& JobTable::add(std::uint64_t id) {
  TrackedJob& job = jobs_[id];
  job.ticket.id = id;
  return job;
}

void JobTable::erase(TrackedJob& job) {
  ungroup(job);
  const std::uint64_t id = job.ticket.id;
  if (job.readiness != Readiness::ready) set_aside_.erase({job.ready_at, id});
  jobs_.erase(id);
}

std::vector<TrackedJob*> JobTable::missing_from(std::span<const JobReport> reports) {
  for (const JobReport& report : reports) {
    if (TrackedJob* job = find(report.id)) job->reported = true;
  }
  std::vector<TrackedJob*> gone;
  for (auto& [id, job] : jobs_) {
    if (!std::exchange(job.reported, false)) gone.push_back(&job);
  }
  return gone;
}

bool JobTable::regroup(TrackedJob& job, const JobRequest& request, Position position, Seconds now) {
  position.avoided = job.avoided = job.avoided | position.avoided;
  bool relisted = true;
  if (job.group) {
    JobGroup& before = (*job.group)->second;
    if (before.holds(request, job.size, position, now)) {
      if (!before.refresh_owner(request)) return false;
      before.forget_options();
      unchecked_.insert(&before);
      return true;
    }
    const bool moved = !same_placement(before.position(), position);
    relisted = moved || before.request().array_tasks != request.array_tasks;
    if (before.position().pending != position.pending) job.had_grace = false;
    ungroup(job);
    if (moved) confirm(job);
  }
  // An edit, a release or a requeue has overtaken the last revision, which may never show now.
  if (job.readiness == Readiness::unconfirmed) make_ready(job);
  if (relisted) job.listed_since = now;
  job.group = group_for(request, job.size, position, now);
  JobGroup& group = (*job.group)->second;
  if (group.refresh_owner(request)) group.forget_options();
  ++group.members;
  group.no_offers_until = std::max(group.no_offers_until, job.no_offers_until);
  if (job.readiness == Readiness::ready) group.ready.insert(job.ticket);
  unchecked_.insert(&group);
  return true;
}

bool JobTable::ungroup(TrackedJob& job) {
  if (!job.group) return false;
  const JobGroups::iterator slot = *std::exchange(job.group, std::nullopt);
  JobGroup& group = slot->second;
  group.ready.erase(job.ticket);
  if (--group.members == 0) {
    unchecked_.erase(&group);
    groups_.erase(slot);
  }
  return true;
}

JobGroups::iterator JobTable::group_for(const JobRequest& request, const JobSize& size,
                                        const Position& position, Seconds now) {
  const JobGroups::key_type key{request.cpus, size.size, fingerprint(request, position)};
  auto slot = groups_.lower_bound(key);
  for (; slot != groups_.end() && slot->first == key; ++slot) {
    if (slot->second.holds(request, size, position, now)) return slot;
  }
  return groups_.emplace_hint(slot, std::piecewise_construct, std::tuple(key),
                              std::tie(request, size, position));
}

Seconds JobTable::next_resume() const {
  return std::min(set_aside_.empty() ? kUnlimited : set_aside_.begin()->first,
                  offers_resume_.empty() ? kUnlimited : *offers_resume_.begin());
}

bool JobTable::resume(Seconds now) {
  const bool any = next_resume() <= now;
  while (!set_aside_.empty() && set_aside_.begin()->first <= now)
    make_ready(at(set_aside_.begin()->second));
  offers_resume_.erase(offers_resume_.begin(), offers_resume_.upper_bound(now));
  return any;
}

void JobTable::await_confirmation(TrackedJob& job, Seconds now) {
  set_aside(job, Readiness::unconfirmed, now + back_off(job.unconfirmed_revisions));
}

void JobTable::confirm(TrackedJob& job) {
  job.unconfirmed_revisions = 0;
  job.had_grace = false;
  if (job.readiness != Readiness::ready) make_ready(job);
}

void JobTable::start_grace_period(TrackedJob& job, Seconds now) {
  job.had_grace = true;
  set_aside(job, Readiness::in_grace, now + kFirstPause);
}

void JobTable::note_lapsed_offer(TrackedJob& job, Seconds now) {
  job.no_offers_until = now + back_off(job.lapsed_offers);
  offers_resume_.insert(job.no_offers_until);
}

void JobTable::set_aside(TrackedJob& job, Readiness why, Seconds until) {
  if (job.group) (*job.group)->second.ready.erase(job.ticket);
  job.readiness = why;
  job.ready_at = until;
  set_aside_.emplace(until, job.ticket.id);
}

void JobTable::make_ready(TrackedJob& job) {
  set_aside_.erase({job.ready_at, job.ticket.id});
  job.readiness = Readiness::ready;
  if (!job.group) return;
  JobGroup& group = (*job.group)->second;
  group.ready.insert(job.ticket);
  unchecked_.insert(&group);
}

void JobTable::uncheck_all() {
  for (auto& [key, group] : groups_) {
    group.forget_options();
    unchecked_.insert(&group);
  }
}

}  // namespace shunt
