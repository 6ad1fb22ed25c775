#include "policy_core/routing/queue_review.hpp"

#include <cmath>

#include "policy_core/routing/live_view.hpp"
#include "policy_core/routing/relisting.hpp"

namespace shunt {
namespace {

/// A job that would lose its age is moved only by a rescue.
bool may_be_revised(const Lot& lot) {
  const Position& position = lot.position();
  return !lot.ready.empty() && position.keeps_age && !position.exempt &&
         position.pending != Pending::held && position.pending != Pending::in_transit;
}

bool served_later(const Lot* one, const Lot* other) {
  return std::pair(one->size().size, *one->ready.begin()) >
         std::pair(other->size().size, *other->ready.begin());
}

}  // namespace

PartitionSet RevisionContext::room_for(const JobRequest& job, PartitionSet among) const {
  PartitionSet room;
  for (const PartitionIndex p : among) {
    if (loads[p].idle_cpus >= job.cpus) room.insert(p);
  }
  return room.empty() ? room : layout.eligibility().with_room(job, room, free_nodes);
}

void QueueReview::widen(PartitionSet open, std::string_view reason,
                        const std::function<bool(const Situation&, PartitionIndex)>& admits) {
  double most_idle = 0;
  for (const PartitionIndex p : open) most_idle = std::max(most_idle, loads()[p].idle_cpus);
  std::vector<Lot*> heap;
  for (auto& [key, lot] : jobs_.lots()) {
    if (std::max(lot.request().cpus, 1U) > most_idle) break;
    if (!may_be_revised(lot)) continue;
    for (const PartitionIndex p : open - lot.position().listed) {
      if (loads()[p].idle_cpus < lot.request().cpus) continue;
      if (!lot.options(context_.layout).eligible.contains(p)) continue;
      heap.push_back(&lot);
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
    Lot& lot, PartitionSet open, std::string_view reason,
    const std::function<bool(const Situation&, PartitionIndex)>& admits) {
  const JobRequest& job = lot.request();
  const Options& options = lot.options(context_.layout);
  const PartitionSet offered =
      context_.room_for(job, (open & options.eligible) - lot.position().listed);
  if (offered.empty()) return false;
  const Situation situation = context_.situation(
      lot, options, offered | context_.room_for(job, options.eligible & lot.position().listed));
  for (const PartitionIndex to : capacities().fastest_first().only(offered)) {
    if (!admits(situation, to)) continue;
    const auto revision = widened(lot, context_.layout, to);
    if (!revision) continue;
    if (!issue(lot, *revision, reason)) return false;
    const double cpus = std::max(job.cpus, 1U);
    const double starting =
        std::min<double>(job.array_tasks, std::floor(loads()[to].idle_cpus / cpus));
    add_running(context_.loads, capacities(), to, starting, cpus, lot.size().expected_run);
    if (lot.position().pending == Pending::turn) {
      add_waiting(context_.loads, capacities(), lot.position().listed, -starting, job.cpus,
                  lot.size().expected_run);
    }
    return true;
  }
  return false;
}

void QueueReview::fill_gaps(std::span<const Seconds> planned) {
  const Layout& layout = context_.layout;
  for (auto& [key, lot] : jobs_.lots()) {
    const auto home = layout.routed_home(lot.request());
    if (!home || !lot.position().listed.contains(*home) ||
        lot.position().pending != Pending::turn) {
      continue;
    }
    while (may_be_revised(lot) && loads()[*home].idle_cpus >= lot.request().cpus) {
      const auto revision = fitted_to_gap(lot, layout, planned[*home] - context_.now);
      if (!revision || context_.room_for(lot.request(), {*home}).empty()) break;
      if (!issue(lot, *revision, "fits a gap at home without its stretch")) return;
      add_running(context_.loads, capacities(), *home, 1, std::max(lot.request().cpus, 1U),
                  lot.size().expected_run);
    }
  }
}

Lot* QueueReview::oldest_movable(PartitionIndex from, PartitionIndex to, double max_cpus) {
  Lot* oldest = nullptr;
  for (auto& [key, lot] : jobs_.lots()) {
    if (lot.request().cpus > max_cpus) break;
    const Position& position = lot.position();
    // An update would move all the pending tasks of an array at once.
    if (!may_be_revised(lot) || position.pending != Pending::turn ||
        lot.request().array_tasks > 1 || !position.listed.contains(from) ||
        position.listed.contains(to) ||
        (oldest != nullptr && *oldest->ready.begin() < *lot.ready.begin())) {
      continue;
    }
    if (lot.options(context_.layout).eligible.contains(to) && moved(lot, context_.layout, to)) {
      oldest = &lot;
    }
  }
  return oldest;
}

bool QueueReview::move(PartitionIndex from, PartitionIndex to, double max_cpus,
                       std::string_view reason) {
  Lot* lot = oldest_movable(from, to, max_cpus);
  if (lot == nullptr || !issue(*lot, *moved(*lot, context_.layout, to), reason)) return false;
  const double cpus = lot->request().cpus;
  add_waiting(context_.loads, capacities(), lot->position().listed, -1, cpus,
              lot->size().expected_run);
  for (const PartitionIndex p : capacities().overlapping(to)) {
    context_.loads[p].incoming_cpus += cpus;
  }
  return true;
}

bool QueueReview::issue(Lot& lot, Revision revision, std::string_view reason) {
  if (allowed_ == 0) {
    unfinished_ = true;
    return false;
  }
  --allowed_;
  revision.id = lot.ready.begin()->id;
  revision.reason = reason;
  revisions_.push_back(revision);
  jobs_.revised(revision.id, context_.now);
  return true;
}

}  // namespace shunt
