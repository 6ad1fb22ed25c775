#include "sim_harness/replay/schedulers/slurm/fair_share.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace shunt::sim {
namespace {

/// After this many mean lives of decay, the units of usage are scaled back, before they could
/// overflow.
constexpr double kOldestOrigin = 100;

double level_of(const FairShare::Member& member) {
  return member.shares == 0 ? HUGE_VAL : member.usage / member.shares;
}

}  // namespace

FairShare::FairShare(std::span<const Member> members, double half_life, double start,
                     bool fair_tree)
    : mean_life_(half_life / std::numbers::ln2), origin_(start), fair_tree_(fair_tree) {
  for (const Member& member : members) {
    nodes_.push_back({.member = member, .clock = mean_life_, .users = member.is_user ? 1U : 0U});
  }
  for (auto id = static_cast<Id>(nodes_.size()); id-- > 0;) {
    Node& node = nodes_[id];
    node.level = level_of(node.member);
    node.ranked_usage = node.member.usage;
    std::ranges::sort(node.children, {}, [&](Id c) { return std::pair(nodes_[c].level, c); });
    for (std::uint32_t position = 0; position < node.children.size(); ++position) {
      Node& child = nodes_[node.children[position]];
      child.position = position;
      child.users_ahead = node.users;
      node.users += child.users;
    }
    if (id == 0) break;
    Node& parent = nodes_[node.member.parent];
    parent.children.push_back(id);
    parent.member.usage += node.member.usage;
    if (std::isfinite(node.member.shares)) parent.child_shares += node.member.shares;
  }
}

/// A clock that speeds up as old usage decays. Billing at a rate of 1 from one time to another adds
/// the difference of their clocks to the usage.
double FairShare::clock_at(double now) {
  if (mean_life_ == 0) return now - origin_;
  const double age = (now - origin_) / mean_life_;
  if (age < kOldestOrigin) return mean_life_ * std::exp(age);
  const double scale = std::exp(-age);
  for (Node& node : nodes_) {
    node.member.usage *= scale;
    node.ranked_usage *= scale;
    node.clock *= scale;
    if (std::isfinite(node.level)) node.level *= scale;
  }
  origin_ = now;
  return mean_life_;
}

void FairShare::bill(Id user, double rate, double now) {
  if (rate == 0) return;
  const double clock = clock_at(now);
  for (Id id = user;; id = nodes_[id].member.parent) {
    Node& node = nodes_[id];
    node.member.usage += node.rate * (clock - node.clock);
    node.clock = clock;
    node.jobs = rate > 0 ? node.jobs + 1 : node.jobs - 1;
    node.rate = node.jobs == 0 ? 0 : node.rate + rate;  // No rounding error stays behind.
    if (!node.active) active_.push_back(id);
    node.active = true;
    if (id == 0) return;
  }
}

bool FairShare::recalculate(double now) {
  if (active_.empty()) return false;
  const double clock = clock_at(now);
  bool changed = !fair_tree_;
  std::erase_if(active_, [&](Id id) {
    Node& node = nodes_[id];
    node.member.usage += node.rate * (clock - node.clock);
    node.clock = clock;
    node.ranked_usage = node.member.usage;
    changed = changed || (id != 0 && node.level == 0);
    node.level = level_of(node.member);
    changed = (id != 0 && move_back(id)) || changed;
    node.active = node.jobs > 0;
    return !node.active;
  });
  return changed;
}

bool FairShare::move_back(Id id) {
  Node& node = nodes_[id];
  std::vector<Id>& siblings = nodes_[node.member.parent].children;
  const std::uint32_t before = node.position;
  while (node.position + 1 < siblings.size()) {
    Node& next = nodes_[siblings[node.position + 1]];
    if (next.level >= node.level) break;
    std::swap(siblings[node.position++], siblings[next.position--]);
    next.users_ahead -= node.users;
    node.users_ahead += next.users;
  }
  return node.position != before;
}

double FairShare::factor(Id user) const {
  if (!fair_tree_) return classic_factor(user);
  std::uint32_t ahead = 0;
  for (Id id = user; id != 0; id = nodes_[id].member.parent) {
    // Siblings without usage tie for the first place.
    if (nodes_[id].level > 0) ahead += nodes_[id].users_ahead;
  }
  return 1 - static_cast<double>(ahead) / nodes_[0].users;
}

/// 2^(-usage / shares), where the usage of each level is drawn towards its parent's.
double FairShare::classic_factor(Id user) const {
  if (nodes_[0].ranked_usage == 0) return 1;
  double shares = 1;
  double usage = 0;
  for (Id id = user; id != 0; id = nodes_[id].member.parent) {
    const Node& node = nodes_[id];
    if (node.member.shares == 0) return 0;
    if (!std::isfinite(node.member.shares)) continue;
    const double part = node.member.shares / nodes_[node.member.parent].child_shares;
    usage += shares * node.ranked_usage * (node.member.parent == 0 ? 1 : 1 - part);
    shares *= part;
  }
  return std::exp2(-usage / nodes_[0].ranked_usage / shares);
}

}  // namespace shunt::sim
