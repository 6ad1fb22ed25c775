#include "sim_harness/replay/schedulers/slurm/node_plan.hpp"

namespace shunt::sim {
namespace {

/// A step is one look at one node. This many steps place a few hundred jobs on fifty nodes.
constexpr std::size_t kMostStepsOfAPlan = 20'000;

}  // namespace

void NodePlan::restart(double now) {
  now_ = now;
  while (!were_open_until_.empty()) {
    table_.set_open_until(were_open_until_.back().first, were_open_until_.back().second);
    were_open_until_.pop_back();
  }
  steps_ = 0;
  promised_in_ = {};
  by_start_.clear();
  by_end_.clear();
  promised_nodes_.clear();
}

void NodePlan::promise(const Claim& claim) {
  if (steps_ > kMostStepsOfAPlan && promised_in_.contains(claim.partition)) return;
  if (promised_in_.empty()) {
    for (const Booking& closure : closures_) book(closure);
  }
  promised_in_.insert(claim.partition);
  const double start = search(claim);
  if (start == HUGE_VAL) return;
  book({start, start + claim.length, promised_nodes_.emplace_back(pick_nodes(claim.need))});
  for (const std::uint32_t node : promised_nodes_.back()) {
    if (table_[node].free.cpus == 0 || table_[node].open_until <= start) continue;
    were_open_until_.emplace_back(node, table_[node].open_until);
    table_.set_open_until(node, start);
  }
}

void NodePlan::book(const Booking& booking) {
  by_start_.insert(std::ranges::upper_bound(by_start_, booking.start, {}, &Booking::start),
                   booking);
  by_end_.insert(std::ranges::upper_bound(by_end_, booking.end, {}, &Booking::end), booking);
}

template <typename Change>
void NodePlan::update(std::uint32_t node, const Claim& claim, const Change& change) {
  ++steps_;
  const NodeTable::Node& present = table_[node];
  if (!present.partitions.contains(claim.partition)) return;
  FutureNode& future = future_[node];
  if (future.search != search_) {
    future = {.free = present.free, .search = search_};
    seen_.push_back(node);
  }
  change(future);
  units_ -= future.units;
  future.units =
      future.bookings > 0 ? 0 : claim.need.units_in(future.free, present.whole, present.group);
  units_ += future.units;
}

/// Moves through the times at which nodes come free, and keeps count of the units that would fit.
double NodePlan::search(const Claim& claim) {
  ++search_;
  units_ = 0;
  seen_.clear();
  table_.visit_free(claim.need.unit, claim, -HUGE_VAL, [&](std::uint32_t node) {
    update(node, claim, [](FutureNode&) {});
    return true;
  });
  auto hold = holds_.begin();
  auto begun = by_start_.begin();
  auto ended = by_end_.begin();
  for (double time = now_; time <= now_ + horizon_.window && time != HUGE_VAL;) {
    for (; begun != by_start_.end() && begun->start < time + claim.length; ++begun) {
      for (const std::uint32_t node : begun->nodes) {
        update(node, claim, [](FutureNode& future) { ++future.bookings; });
      }
    }
    for (; ended != by_end_.end() && ended->end <= time; ++ended) {
      for (const std::uint32_t node : ended->nodes) {
        update(node, claim, [](FutureNode& future) { --future.bookings; });
      }
    }
    for (; hold != holds_.end() && hold->first.first <= time; ++hold) {
      for (const NodeShare& share : hold->second) {
        update(share.node, claim, [&](FutureNode& future) { future.free += share.amounts; });
      }
    }
    if (units_ >= claim.need.units) return time;
    time = std::min(hold != holds_.end() ? hold->first.first : HUGE_VAL,
                    ended != by_end_.end() ? ended->end : HUGE_VAL);
  }
  return HUGE_VAL;
}

std::vector<std::uint32_t> NodePlan::pick_nodes(const Need& need) {
  std::vector<std::uint32_t> nodes;
  std::uint64_t units = 0;
  // Those that came free last go first, which leaves to backfill what is idle now.
  for (auto node = seen_.rbegin(); units < need.units; ++node) {
    const std::uint32_t here = future_[*node].units;
    if (here >= need.units) return {*node};
    if (here > 0) nodes.push_back(*node);
    units += here;
  }
  return nodes;
}

}  // namespace shunt::sim
