#include "sim_harness/replay/schedulers/slurm/pools.hpp"

#include <map>

namespace shunt::sim {

Pools::Pools(const Cluster& cluster, const Machine& machine, PartitionSet partitions,
             std::span<const Closure> closures, Horizon horizon)
    : closures_(closures), horizon_(horizon), pools_of_(cluster.partitions.size()) {
  std::map<std::size_t, std::size_t> pool_of_group;
  for (const PartitionIndex p : partitions) {
    for (const std::size_t group : machine.groups(p)) {
      const auto [entry, is_new] = pool_of_group.try_emplace(group, idle_.size());
      pools_of_[p].push_back(entry->second);
      if (is_new) sharers_.emplace_back();
      sharers_[entry->second].insert(p);
      if (!is_new) continue;
      group_of_pool_.push_back(group);
      idle_.push_back(cluster.groups[group].cpus);
    }
  }
  for (const Closure& closure : closures) {
    ClosedCpus& closed = closed_.emplace_back();
    for (const Closure::Nodes& nodes : closure.nodes) {
      const auto pool = pool_of_group.find(nodes.group);
      if (pool == pool_of_group.end()) continue;
      const NodeGroup& group = cluster.groups[nodes.group];
      closed.by_pool.resize(idle_.size());
      closed.by_pool[pool->second] += group.cpus / closable_nodes(group) * nodes.count;
    }
    closed.used.resize(closed.by_pool.size());
  }
}

void Pools::new_plan(double now) {
  now_ = now;
  planned_ = false;
  promises_.clear();
}

void Pools::closures_changed(double now) {
  known_closures_.clear();
  first_closing_ = HUGE_VAL;
  for (std::size_t c = 0; c < closures_.size(); ++c) {
    if (!closures_[c].known_at(now) || closed_[c].by_pool.empty()) continue;
    known_closures_.push_back(c);
    first_closing_ = std::min(first_closing_, closures_[c].start);
  }
}

std::uint32_t Pools::offer(std::size_t pool, const Claim& claim) const {
  if (!claim.reservation) return (sharers_[pool] & claim.avoided).empty() ? idle_[pool] : 0;
  const ClosedCpus& closed = closed_[*claim.reservation];
  if (closed.by_pool.empty()) return 0;
  return std::min(idle_[pool], closed.by_pool[pool] - closed.used[pool]);
}

bool Pools::fits(const Claim& claim) {
  std::uint32_t offered = 0;
  for (const std::size_t pool : pools_of_[claim.partition]) offered += offer(pool, claim);
  if (offered < claim.need.cpus) return false;
  if (claim.reservation || (!planned_ && now_ + claim.length <= first_closing_)) return true;
  lay_out_plan();
  return timeline_.fits_now(span_of(claim));
}

void Pools::lay_out_plan() {
  if (std::exchange(planned_, true)) return;
  timeline_.restart(now_, idle_);
  // No promise begins after the window, so later releases can only matter against a closure.
  const double last = known_closures_.empty() ? now_ + horizon_.window : HUGE_VAL;
  const double soonest = std::nextafter(now_, HUGE_VAL);
  for (auto hold = holds_.rbegin(); hold != holds_.rend() && hold->deadline <= last; ++hold) {
    timeline_.add_release(std::max(hold->deadline, soonest), hold->pool, hold->cpus);
  }
  for (const std::size_t c : known_closures_) {
    const double start = std::max(now_, closures_[c].start);
    for (std::size_t pool = 0; pool < idle_.size(); ++pool) {
      const std::uint32_t cpus = closed_[c].by_pool[pool] - closed_[c].used[pool];
      if (cpus > 0) timeline_.take({{&pool, 1}, cpus, closures_[c].end - start}, start);
    }
  }
}

void Pools::promise(const Claim& claim) {
  constexpr std::size_t kRemembered = 8;
  lay_out_plan();
  // Jobs come in bursts, and none can start before an earlier one that asked for no more.
  double not_before = now_;
  for (const Promise& earlier :
       std::span(promises_).last(std::min(kRemembered, promises_.size()))) {
    if (earlier.partition == claim.partition && earlier.cpus <= claim.need.cpus &&
        earlier.length <= claim.length) {
      not_before = std::max(not_before, earlier.start);
    }
  }
  if (not_before == HUGE_VAL) return;
  const double start = timeline_.earliest(span_of(claim), not_before, now_ + horizon_.window);
  promises_.push_back({claim.partition, claim.need.cpus, claim.length, start});
  if (start != HUGE_VAL) timeline_.take(span_of(claim), start);
}

std::span<const Machine::Portion> Pools::take(JobIndex job, const Claim& claim) {
  const std::vector<std::size_t>& pools = pools_of_[claim.partition];
  Holder* holder = pools.size() > 1 || claim.reservation ? &holders_[job] : nullptr;
  portions_.clear();
  std::uint32_t missing = claim.need.cpus;
  for (const std::size_t pool : pools) {
    const Hold hold{horizon_.round_down(now_ + claim.length), pool,
                    std::min(missing, offer(pool, claim))};
    if (hold.cpus == 0) continue;
    missing -= hold.cpus;
    add_hold(hold);
    portions_.push_back({group_of_pool_[pool], hold.cpus});
    if (holder != nullptr) holder->holds.push_back(hold);
    if (claim.reservation) closed_[*claim.reservation].used[pool] += hold.cpus;
  }
  if (claim.reservation) {
    holder->reservation = claim.reservation;
  } else if (planned_) {
    timeline_.take(span_of(claim), now_);
  }
  return portions_;
}

void Pools::release(const RunningJob& running) {
  const auto holder = holders_.empty() ? holders_.end() : holders_.find(running.job);
  if (holder == holders_.end()) return drop_hold(sole_hold(running));
  const auto& [holds, reservation] = holder->second;
  for (const Hold& hold : holds) {
    drop_hold(hold);
    if (reservation) closed_[*reservation].used[hold.pool] -= hold.cpus;
  }
  holders_.erase(holder);
}

void Pools::lift(const RunningJob& running) {
  const auto holder = holders_.find(running.job);
  lifted_.emplace_back(running.job,
                       holder != holders_.end() ? holder->second : Holder{{sole_hold(running)}});
  release(running);
}

bool Pools::put_back() {
  auto [job, holder] = std::move(lifted_.back());
  lifted_.pop_back();
  const auto is_free = [&](const Hold& hold) { return idle_[hold.pool] >= hold.cpus; };
  if (!std::ranges::all_of(holder.holds, is_free)) return false;
  for (const Hold& hold : holder.holds) add_hold(hold);
  holders_.emplace(job, std::move(holder));
  return true;
}

std::vector<Pools::Hold>::iterator Pools::place_of(const Hold& hold) {
  return std::ranges::lower_bound(holds_, hold, [](const Hold& one, const Hold& other) {
    return one.deadline != other.deadline ? one.deadline > other.deadline : one.pool < other.pool;
  });
}

void Pools::add_hold(const Hold& hold) {
  idle_[hold.pool] -= hold.cpus;
  const auto place = place_of(hold);
  if (place != holds_.end() && place->deadline == hold.deadline && place->pool == hold.pool) {
    place->cpus += hold.cpus;
  } else {
    holds_.insert(place, hold);
  }
}

void Pools::drop_hold(const Hold& hold) {
  idle_[hold.pool] += hold.cpus;
  const auto place = place_of(hold);
  place->cpus -= hold.cpus;
  if (place->cpus == 0) holds_.erase(place);
}

}  // namespace shunt::sim
