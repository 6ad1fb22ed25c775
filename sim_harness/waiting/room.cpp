#include "sim_harness/waiting/room.hpp"

#include <algorithm>

#include "policy_core/eligibility/host_list.hpp"

namespace shunt::waiting {

void Room::Amounts::add(const Amounts& more, std::int64_t times) {
  cpus += times * more.cpus;
  gpus += times * more.gpus;
  memory_mb += times * more.memory_mb;
}

Room::Amounts Room::amounts_of(const sim::NodeAmounts& node) {
  return {node.cpus, node.gpus, static_cast<std::int64_t>(node.memory_mb)};
}

Room::Amounts Room::total_of(const sim::Need& need) {
  Amounts total;
  total.add(amounts_of(need.unit), need.units);
  total.cpus = std::max<std::int64_t>(need.cpus, std::llround(need.counted[Tres::cpus]));
  return total;
}

Room::Room(const History& history)
    : history_(history),
      first_node_{0},
      free_(history.cluster().groups.size()),
      closed_nodes_(free_.size()) {
  const std::vector<NodeGroup>& groups = history.cluster().groups;
  for (const NodeGroup& group : groups) {
    first_node_.push_back(first_node_.back() + sim::closable_nodes(group));
  }
  by_node_ = find_logged_nodes();
  for (std::size_t group = 0; group < groups.size(); ++group) {
    const Amounts node = amounts_of(history.node_of(group));
    free_[group].add(node, std::max(groups[group].nodes, 1U));
    if (by_node_) {
      places_.resize(first_node_[group + 1], {group, node});
    } else {
      places_.push_back({group, free_[group]});
    }
  }
  closures_of_node_.resize(first_node_.back());
  if (history.events().empty()) return;
  closures_ = sim::closures_of(history.scenario(), history.model());
  for (const sim::Closure& closure : closures_) {
    closure_changes_.push_back({closure.start, 1, &closure});
    closure_changes_.push_back({closure.end, -1, &closure});
  }
  std::ranges::sort(closure_changes_, std::greater{}, &ClosureChange::time);
}

/// Finds the nodes of each logged host list. Returns whether room can be counted by node: the
/// configuration must name all its nodes, and most jobs must have run on them.
bool Room::find_logged_nodes() {
  const std::vector<NodeGroup>& groups = history_.cluster().groups;
  std::unordered_map<std::string_view, std::uint32_t> nodes;
  for (std::size_t group = 0; group < groups.size(); ++group) {
    const std::vector<std::string>& hosts = groups[group].hosts;
    if (groups[group].cpus > 0 && (hosts.empty() || hosts.size() != groups[group].nodes)) {
      return false;
    }
    std::uint32_t node = first_node_[group];
    for (const std::string& host : hosts) nodes.emplace(host, node++);
  }
  const sim::Trace& trace = history_.scenario().trace;
  for (const std::string& list : trace.node_lists) {
    std::vector<std::uint32_t>& known = nodes_of_list_.emplace_back();
    for (const std::string& host : expand_host_list(list).value_or(std::vector<std::string>{})) {
      if (const auto node = nodes.find(host); node != nodes.end()) known.push_back(node->second);
    }
  }
  std::ptrdiff_t lead = 0;
  for (const sim::TraceJob& job : trace.jobs) {
    if (job.run > 0) lead += nodes_of_list_[job.nodes].empty() ? -1 : 1;
  }
  return lead > 0;
}

void Room::follow(const Event& event) {
  if (event.kind == Event::Kind::ends) return apply(held_.extract(event.job).mapped(), 1);
  if (event.kind != Event::Kind::starts) return;
  const AlikeJobs& jobs = history_.class_of(event.job);
  const sim::TraceJob& job = history_.job(event.job);
  const PartitionIndex ran = history_.ran_in(event.job);
  const sim::Need need = jobs.hides_gpus ? history_.need_as_guest(jobs, ran) : jobs.need;
  if (by_node_) {
    spread_over_nodes(need, nodes_of_list_[job.nodes]);
  } else {
    const bool logged = history_.scenario().recorded_partition[job.profile].has_value();
    usable_groups_.clear();
    for (const PartitionIndex partition : logged ? PartitionSet{ran} : jobs.listed) {
      for (const std::size_t group : history_.cluster().partitions[partition].groups) {
        const bool has_features = need.groups == nullptr || (*need.groups)[group];
        if (has_features && history_.node_of(group).gpus >= need.unit.gpus &&
            std::ranges::count(usable_groups_, group) == 0) {
          usable_groups_.push_back(group);
        }
      }
    }
    spread_over_groups(need, usable_groups_);
  }
  apply(chosen_, -1);
  held_.emplace(event.job, chosen_);
}

void Room::apply(const std::vector<Share>& shares, std::int64_t sign) {
  // A log can show more in use on a node than it has. That must not reduce its group's free total.
  const auto counted = [&](const Amounts& free) {
    if (!by_node_) return free;
    return Amounts{std::max<std::int64_t>(free.cpus, 0), std::max<std::int64_t>(free.gpus, 0),
                   std::max<std::int64_t>(free.memory_mb, 0)};
  };
  for (const Share& share : shares) {
    Place& place = places_[share.place];
    free_[place.group].add(counted(place.free), -1);
    place.free.add(share.amounts, sign);
    free_[place.group].add(counted(place.free), 1);
  }
}

/// A log does not say how a job's CPUs lay on its nodes. They are taken to lie as evenly as the
/// free CPUs allow.
void Room::spread_over_nodes(const sim::Need& need, std::span<const std::uint32_t> nodes) {
  chosen_.clear();
  for (const std::uint32_t node : nodes) chosen_.push_back({node, {}});
  std::ranges::sort(chosen_, {}, [&](const Share& s) { return places_[s.place].free.cpus; });
  Amounts left = total_of(need);
  std::int64_t nodes_left = std::ssize(chosen_);
  for (auto& [node, amounts] : chosen_) {
    amounts = {left.cpus / nodes_left, left.gpus / nodes_left, left.memory_mb / nodes_left};
    if (--nodes_left > 0) {
      amounts.cpus = std::min(amounts.cpus, std::max<std::int64_t>(places_[node].free.cpus, 1));
      if (!need.unit_per_node) {
        amounts.memory_mb = amounts.cpus * static_cast<std::int64_t>(need.unit.memory_mb);
      }
    }
    left.add(amounts, -1);
    if (need.whole_nodes) amounts = amounts_of(history_.node_of(places_[node].group));
  }
}

/// Without names of nodes, a job is taken to have filled the idlest of its groups first.
void Room::spread_over_groups(const sim::Need& need, std::vector<std::size_t>& groups) {
  chosen_.clear();
  const Amounts total = total_of(need);
  const auto parts_free = [&](std::size_t group) {
    const Amounts& free = free_[group];
    return total.gpus > 0 ? free.gpus : free.cpus;
  };
  std::ranges::sort(groups, {}, [&](std::size_t g) { return std::pair(-parts_free(g), g); });
  Amounts left = total;
  for (const std::size_t group : groups) {
    const std::int64_t parts = total.gpus > 0 ? left.gpus : left.cpus;
    const std::int64_t here = std::clamp<std::int64_t>(parts_free(group), 0, parts);
    if (here == 0) break;
    const Amounts amounts = here == parts
                                ? left
                                : Amounts{left.cpus * here / parts, left.gpus * here / parts,
                                          left.memory_mb / parts * here};
    chosen_.push_back({static_cast<std::uint32_t>(group), amounts});
    left.add(amounts, -1);
  }
  if (left.cpus > 0 && !groups.empty()) {
    chosen_.push_back({static_cast<std::uint32_t>(groups.front()), left});
  }
}

bool Room::fits(const AlikeJobs& jobs, PartitionIndex partition) {
  const bool as_guest = !jobs.listed.contains(partition);
  const sim::Need need = as_guest ? history_.need_as_guest(jobs, partition) : jobs.need;
  usable_groups_.clear();
  Amounts free;
  for (const std::size_t group : history_.cluster().partitions[partition].groups) {
    ++steps_;
    const sim::NodeAmounts& node = history_.node_of(group);
    if (need.units_in(node, node, group) == 0 || (as_guest && !history_.suits(jobs, group))) {
      continue;
    }
    usable_groups_.push_back(group);
    free.add(free_[group], 1);
    if (as_guest && !by_node_) free.add(amounts_of(node), -closed_nodes_[group]);
  }
  Amounts wanted = total_of(need);
  if (by_node_) wanted.cpus = need.cpus;
  if (!free.covers(wanted)) return false;
  if (by_node_) return choose_nodes(need, as_guest);
  spread_over_groups(need, usable_groups_);
  return true;
}

bool Room::choose_nodes(const sim::Need& need, bool as_guest) {
  chosen_.clear();
  const Amounts unit = amounts_of(need.unit);
  std::uint32_t missing = need.units;
  for (const std::size_t group : usable_groups_) {
    const sim::NodeAmounts& whole = history_.node_of(group);
    for (std::uint32_t node = first_node_[group]; node < first_node_[group + 1]; ++node) {
      ++steps_;
      const Amounts& free = places_[node].free;
      if (!free.covers(unit) || (as_guest && closures_of_node_[node] > 0)) continue;
      const sim::NodeAmounts usable{
          static_cast<std::uint32_t>(free.cpus),
          static_cast<std::uint32_t>(std::max<std::int64_t>(free.gpus, 0)),
          static_cast<std::uint64_t>(std::max<std::int64_t>(free.memory_mb, 0))};
      const std::uint32_t units = std::min(missing, need.units_in(usable, whole, group));
      if (units == 0) continue;
      Amounts taken;
      taken.add(unit, units);
      chosen_.push_back({node, need.whole_nodes ? free : taken});
      missing -= units;
      if (missing == 0) return true;
    }
  }
  return false;
}

void Room::claim() {
  apply(chosen_, -1);
  claimed_.insert(claimed_.end(), chosen_.begin(), chosen_.end());
}

void Room::undo_claims() {
  apply(claimed_, 1);
  claimed_.clear();
}

void Room::close_nodes_at(double time) {
  while (!closure_changes_.empty() && closure_changes_.back().time <= time) {
    count_closure(*closure_changes_.back().closure, closure_changes_.back().change);
    closure_changes_.pop_back();
  }
}

void Room::count_closure(const sim::Closure& closure, std::int32_t change) {
  for (const auto& [group, first, count] : closure.nodes) {
    for (std::uint32_t node = first; node < first + count; ++node) {
      std::int32_t& closures = closures_of_node_[first_node_[group] + node];
      closed_nodes_[group] -= closures > 0 ? 1 : 0;
      closures += change;
      closed_nodes_[group] += closures > 0 ? 1 : 0;
    }
  }
}

double Room::idle_share(PartitionIndex partition, bool of_gpus) const {
  Amounts free;
  Amounts all;
  for (const std::size_t group : history_.cluster().partitions[partition].groups) {
    free.add(free_[group], 1);
    all.add(amounts_of(history_.node_of(group)),
            std::max(history_.cluster().groups[group].nodes, 1U));
  }
  return static_cast<double>(of_gpus ? free.gpus : free.cpus) /
         static_cast<double>(std::max<std::int64_t>(of_gpus ? all.gpus : all.cpus, 1));
}

double Room::idle_gpus() const {
  std::int64_t idle = 0;
  for (std::size_t group = 0; group < free_.size(); ++group) {
    const std::int64_t closed = closed_nodes_[group] * history_.node_of(group).gpus;
    idle += std::max<std::int64_t>(free_[group].gpus - closed, 0);
  }
  return static_cast<double>(idle);
}

}  // namespace shunt::waiting
