#include "sim_harness/replay/schedulers/slurm/limits.hpp"

#include <algorithm>

namespace shunt::sim {
namespace {

/// Shares of nodes are fractions, whose sums are not exact.
constexpr double kRoundingSlack = 1e-6;

/// Keeps only those `caps` that no limit of higher precedence, in `earlier`, has set.
Tres unless_set(Tres caps, const Tres& earlier) {
  for (std::size_t kind = 0; kind < Tres::kKinds; ++kind) {
    if (earlier[kind] != kNoCap) caps[kind] = kNoCap;
  }
  return caps;
}

void tighten(Tres& caps, const Tres& more) {
  for (std::size_t kind = 0; kind < Tres::kKinds; ++kind) {
    caps[kind] = std::min(caps[kind], more[kind]);
  }
}

}  // namespace

Limits::Limits(const Owners& owners, const SchedulerModel& model,
               std::span<const ScheduledPartition> partitions)
    : owners_(owners) {
  for (const ScheduledPartition& partition : partitions) {
    partition_qos_.push_back(owners.find_qos(partition.qos));
    partition_names_.push_back(partition.name);
  }
  for (const ScheduledQos& qos : model.qos) {
    any_ = any_ || qos.total != kNoCaps || qos.per_user != kNoCaps || qos.per_account != kNoCaps;
  }
  const auto has_caps = [](const ScheduledAssociation& one) {
    return one.total != kNoCaps || one.max_jobs;
  };
  for (const Owners::Association& association : owners.associations()) {
    const ScheduledAssociation& settings = association.settings;
    any_ = any_ || has_caps(settings) || std::ranges::any_of(settings.partitions, has_caps);
  }
}

bool Limits::Bound::stops(const Tres& job, std::size_t kind) const {
  const double held = (*used)[kind];
  return job[kind] != 0 && held >= kRoundingSlack && held + job[kind] > most[kind] + kRoundingSlack;
}

Limits::Admission Limits::check(Owners::Id owner, PartitionIndex partition, const Tres& job) {
  Admission admission = Admission::allowed;
  for (const Bound& bound : bounds_of(owner, partition)) {
    for (std::size_t kind = 0; kind < Tres::kKinds; ++kind) {
      if (!bound.stops(job, kind)) continue;
      if (kind != Tres::gpus && (*bound.used)[kind] + kRoundingSlack >= bound.most[kind]) {
        return Admission::full;
      }
      admission = Admission::too_large;
    }
  }
  return admission;
}

std::optional<Limits::Binding> Limits::binding(Owners::Id owner, PartitionIndex partition,
                                               const Tres& job) {
  for (const Bound& bound : bounds_of(owner, partition)) {
    for (std::size_t kind = 0; kind < Tres::kKinds; ++kind) {
      if (!bound.stops(job, kind)) continue;
      return Binding{bound.scope, bound.qos, bound.association, static_cast<Tres::Kind>(kind),
                     bound.most[kind]};
    }
  }
  return std::nullopt;
}

void Limits::take(Owners::Id owner, PartitionIndex partition, const Tres& job) {
  for (const Bound& bound : bounds_of(owner, partition)) {
    for (std::size_t kind = 0; kind < Tres::kKinds; ++kind) (*bound.used)[kind] += job[kind];
  }
}

void Limits::give_back(Owners::Id owner, PartitionIndex partition, const Tres& job) {
  for (const Bound& bound : bounds_of(owner, partition)) {
    for (std::size_t kind = 0; kind < Tres::kKinds; ++kind) (*bound.used)[kind] -= job[kind];
    if ((*bound.used)[Tres::jobs] == 0) *bound.used = {};
  }
}

const Limits::Bounds& Limits::bounds_of(Owners::Id owner, PartitionIndex partition) {
  if (owner >= bounds_.size()) bounds_.resize(owner + 1);
  if (partition >= bounds_[owner].size()) bounds_[owner].resize(partition + 1);
  std::optional<Bounds>& bounds = bounds_[owner][partition];
  if (!bounds) bounds = find_bounds(owners_[owner], partition);
  return *bounds;
}

Limits::Bounds Limits::find_bounds(const Owners::Owner& owner, PartitionIndex partition) {
  Bounds bounds;
  const std::vector<Owners::Association>& associations = owners_.associations();
  const Owners::Association& own = associations[owner.association];
  const ScheduledAssociation& here = own.settings.in(partition_names_[partition]);
  // A limit that is overridden for this job still counts it, for the sake of other jobs.
  const auto add = [&](Scope scope, const ScheduledQos* qos, std::uint32_t id, const Tres& caps,
                       const Tres& earlier) {
    if (caps == kNoCaps) return;
    // A user's association with one partition counts only the jobs there.
    const bool is_apart = qos == nullptr && id == owner.association && &here != &own.settings;
    const std::uint64_t counter = id | (is_apart ? (std::uint64_t{partition} + 1) << 32U : 0);
    bounds.push_back({&used_[{scope, qos, counter}], unless_set(caps, earlier), scope, qos,
                      qos == nullptr ? id : 0});
  };

  std::array order{partition_qos_[partition], owner.qos};
  if (order[0] == order[1]) order[1] = nullptr;
  if (owner.qos != nullptr && owner.qos->overrides_partition) std::swap(order[0], order[1]);
  ScheduledQos set;
  for (const ScheduledQos* qos : order) {
    if (qos == nullptr) continue;
    add(Scope::total, qos, 0, qos->total, set.total);
    add(Scope::per_user, qos, owner.user, qos->per_user, set.per_user);
    add(Scope::per_account, qos, own.parent, qos->per_account, set.per_account);
    tighten(set.total, qos->total);
    tighten(set.per_user, qos->per_user);
    tighten(set.per_account, qos->per_account);
  }

  Tres max_jobs = kNoCaps;
  max_jobs[Tres::jobs] =
      here.max_jobs.value_or(associations[own.parent].settings.max_jobs.value_or(kNoCap));
  add(Scope::per_user, nullptr, owner.association, max_jobs, set.per_user);
  for (Owners::Id id = owner.association;; id = associations[id].parent) {
    add(Scope::association, nullptr, id,
        id == owner.association ? here.total : associations[id].settings.total, set.total);
    if (id == 0) break;
  }
  return bounds;
}

}  // namespace shunt::sim
