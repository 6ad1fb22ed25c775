#include "sim_harness/replay/schedulers/slurm/nodes.hpp"

namespace shunt::sim {

Nodes::Nodes(const Cluster& cluster, PartitionSet partitions, bool tracks_memory,
             std::span<const Closure> closures, Horizon horizon)
    : closures_(closures),
      horizon_(horizon),
      table_(cluster, partitions, tracks_memory),
      plan_(table_, holds_, horizon) {
  closes_at_.assign(table_.size(), HUGE_VAL);
  for (const Closure& closure : closures) {
    std::vector<std::uint32_t>& closed = closed_nodes_.emplace_back();
    for (const auto& [group, first, count] : closure.nodes) {
      const auto base = table_.first_node_of(group);
      for (std::uint32_t i = 0; base && i < count; ++i) closed.push_back(*base + first + i);
    }
  }
}

void Nodes::new_plan(double now) {
  now_ = now;
  plan_.restart(now);
  refused_.clear();
}

void Nodes::closures_changed(double now) {
  plan_.restart(now);
  plan_.clear_closures();
  std::ranges::fill(closes_at_, HUGE_VAL);
  for (std::size_t c = 0; c < closures_.size(); ++c) {
    const Closure& closure = closures_[c];
    if (!closure.known_at(now) || closed_nodes_[c].empty()) continue;
    plan_.add_closure(closure.start, closure.end, closed_nodes_[c]);
    for (const std::uint32_t node : closed_nodes_[c]) {
      closes_at_[node] = std::min(closes_at_[node], closure.start);
    }
  }
  for (std::uint32_t node = 0; node < table_.size(); ++node) {
    table_.set_open_until(node, closes_at_[node]);
  }
}

bool Nodes::fits(const Claim& claim) {
  const Need& need = claim.need;
  if (claim.reservation) {
    return table_.choose_among(closed_nodes_[*claim.reservation], claim, chosen_) == need.units;
  }
  if (refused_before(claim)) return false;
  const std::uint32_t placed = table_.choose(claim, now_ + claim.length, chosen_);
  if (placed == need.units) return true;
  refused_.emplace_back(claim).need.units = placed + 1;
  return false;
}

/// Free resources only shrink during a pass, so a job that asks for more than an already refused
/// job is refused without a search.
bool Nodes::refused_before(const Claim& claim) const {
  const Need& need = claim.need;
  return std::ranges::any_of(refused_, [&](const Claim& refused) {
    const Need& less = refused.need;
    return less.units <= need.units && refused.length <= claim.length &&
           refused.partition == claim.partition && need.unit.covers(less.unit) &&
           less.unit_per_node == need.unit_per_node && less.whole_nodes == need.whole_nodes &&
           less.groups == need.groups;
  });
}

std::span<const Machine::Portion> Nodes::take(JobIndex job, const Claim& claim) {
  portions_.clear();
  for (const NodeShare& share : chosen_) {
    table_.take(share);
    const std::size_t group = table_[share.node].group;
    if (portions_.empty() || portions_.back().group != group) portions_.push_back({group, 0});
    portions_.back().cpus += share.amounts.cpus;
  }
  holds_.emplace(std::pair(horizon_.round_down(now_ + claim.length), job), chosen_);
  return portions_;
}

void Nodes::release(const RunningJob& running) {
  lift(running);
  lifted_.pop_back();
}

void Nodes::lift(const RunningJob& running) {
  lifted_.push_back(holds_.extract({horizon_.round_down(running.deadline), running.job}));
  for (const NodeShare& share : lifted_.back().mapped()) table_.give_back(share);
}

bool Nodes::put_back() {
  NodeHolds::node_type hold = std::move(lifted_.back());
  lifted_.pop_back();
  const auto is_free = [&](const NodeShare& share) {
    return table_[share.node].free.covers(share.amounts);
  };
  if (!std::ranges::all_of(hold.mapped(), is_free)) return false;
  for (const NodeShare& share : hold.mapped()) table_.take(share);
  holds_.insert(std::move(hold));
  return true;
}

void Nodes::list_free_nodes(double now, std::vector<FreeNode>& nodes) const {
  for (std::uint32_t n = 0; n < table_.size(); ++n) {
    const NodeTable::Node& node = table_[n];
    if (node.free.cpus == 0 || closes_at_[n] <= now) continue;
    nodes.push_back({node.group, node.free.cpus, node.free.memory_mb, node.free.gpus});
  }
}

}  // namespace shunt::sim
