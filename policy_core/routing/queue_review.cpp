#include "policy_core/routing/queue_review.hpp"

#include "policy_core/routing/offers.hpp"
#include "policy_core/routing/relisting.hpp"

namespace shunt {
namespace {

/// A job that would lose its age is moved only by a rescue.
bool may_be_revised(const JobGroup& group) {
  const Position& position = group.position();
  return !group.ready.empty() && position.keeps_age && !position.exempt &&
         position.pending != Pending::held && position.pending != Pending::in_transit;
}

bool served_later(const JobGroup* one, const JobGroup* other) {
  return std::pair(one->size().size, *one->ready.begin()) >
         std::pair(other->size().size, *other->ready.begin());
}

}  // namespace

void QueueReview::widen(PartitionSet open, std::string_view reason,
                        const std::function<bool(const Situation&, PartitionIndex)>& admits) {
  double most_idle = 0;
  for (const PartitionIndex p : open) most_idle = std::max(most_idle, loads()[p].idle_cpus);
  std::vector<JobGroup*> heap;
  for (auto& [key, group] : jobs_.groups()) {
    if (std::max(group.request().cpus, 1U) > most_idle) break;
    if (!may_be_revised(group)) continue;
    for (const PartitionIndex p : open - group.position().listed) {
      if (jobs_that_fit(loads()[p], context_.footprint(group)) < 1) continue;
      if (!group.options(context_.layout).eligible.contains(p)) continue;
      heap.push_back(&group);
      break;
    }
  }
  std::ranges::make_heap(heap, served_later);
  while (!heap.empty()) {
    std::ranges::pop_heap(heap, served_later);
    if (widen_oldest(*heap.back(), open, reason, admits) && !heap.back()->ready.empty()) {
      std::ranges::push_heap(heap, served_later);
    } else {
      heap.pop_back();
    }
  }
}

bool QueueReview::widen_oldest(
    JobGroup& group, PartitionSet open, std::string_view reason,
    const std::function<bool(const Situation&, PartitionIndex)>& admits) {
  const Position& position = group.position();
  const Options& options = group.options(context_.layout);
  if (group.is_excused_at_home(context_.layout)) return false;
  group.advance_to(context_.now);
  Relisting job(group, context_.layout);
  PartitionSet room =
      context_.room_for(group, job.assessment(), (open & options.eligible) - position.listed);
  if (!(room & options.on_offer).empty() && !needs_offer(group, job.assessment(), context_))
    room = room - options.on_offer;
  if (room.empty()) return false;
  const Situation situation = context_.situation(
      group, options,
      room | context_.room_for(group, job.assessment(), options.eligible & position.listed));
  for (const PartitionIndex to : context_.layout.fastest_first(room)) {
    const auto revision = admits(situation, to) ? job.widened(to) : std::nullopt;
    if (!revision) continue;
    if (!issue(group, *revision, options.on_offer.contains(to) ? kOfferReason : reason))
      return false;
    const Footprint footprint = context_.footprint(group);
    const double starting =
        std::min<double>(group.request().array_tasks, jobs_that_fit(loads()[to], footprint));
    add_running(context_.loads, capacities(), to, starting, footprint);
    if (position.pending == Pending::turn)
      add_waiting(context_.loads, capacities(), position.listed, -starting, footprint);
    return true;
  }
  return false;
}

JobGroup* QueueReview::oldest_movable(PartitionIndex from, PartitionIndex to, double max_cpus) {
  JobGroup* oldest = nullptr;
  for (auto& [key, group] : jobs_.groups()) {
    if (group.request().cpus > max_cpus) break;
    const Position& position = group.position();
    // An update would move all the pending tasks of an array at once.
    if (!may_be_revised(group) || position.pending != Pending::turn ||
        group.request().array_tasks > 1 || !position.listed.contains(from) ||
        position.listed.contains(to) ||
        (oldest != nullptr && *oldest->ready.begin() < *group.ready.begin())) {
      continue;
    }
    if (group.options(context_.layout).eligible.contains(to) &&
        Relisting(group, context_.layout).moved(to)) {
      oldest = &group;
    }
  }
  return oldest;
}

bool QueueReview::move(PartitionIndex from, PartitionIndex to, double max_cpus,
                       std::string_view reason) {
  JobGroup* group = oldest_movable(from, to, max_cpus);
  if (group == nullptr || !issue(*group, *Relisting(*group, context_.layout).moved(to), reason))
    return false;
  const double cpus = group->request().cpus;
  add_waiting(context_.loads, capacities(), group->position().listed, -1,
              context_.footprint(*group));
  for (const PartitionIndex p : capacities().overlapping(to)) {
    context_.loads[p].incoming_cpus += cpus;
  }
  return true;
}

bool QueueReview::issue(JobGroup& group, Revision revision, std::string_view reason) {
  if (allowed_ == 0) {
    unfinished_ = true;
    return false;
  }
  --allowed_;
  revision.id = group.ready.begin()->id;
  revision.reason = reason;
  revisions_.push_back(revision);
  jobs_.await_confirmation(jobs_.at(revision.id), context_.now);
  return true;
}

}  // namespace shunt
