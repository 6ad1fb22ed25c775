#include "sim_harness/admin/advice.hpp"

#include <algorithm>

#include "policy_core/support/text.hpp"
#include "shunt/partition_list.hpp"

namespace shunt::site {
namespace {

/// Whether a part of the name, between punctuation or digits, is one of the words. A word that
/// ends in '*' may also be the start or end of a part.
bool is_named_like(const Partition& partition, std::initializer_list<std::string_view> words) {
  std::string name = lower_case(partition.name);
  std::ranges::replace_if(
      name, [](char letter) { return letter < 'a' || letter > 'z'; }, ' ');
  return std::ranges::any_of(split(name, ' '), [&](std::string_view part) {
    return std::ranges::any_of(words, [&](std::string_view word) {
      if (!word.ends_with('*')) return part == word;
      word.remove_suffix(1);
      return part.starts_with(word) || part.ends_with(word);
    });
  });
}

/// Routing must not send a job anywhere worse, or more privileged, than it would go by default.
class Advisor {
 public:
  explicit Advisor(const Site& site) : site_(site) {
    usual_ = {.priority_tier = 0, .preemption = site.default_preemption};
    for (const SitePartition& each : site.partitions) {
      if (each.partition.is_default) usual_ = each;
    }
  }

  Advice advice_on(const SitePartition& each) const {
    Advice advice{.about = &each, .yields = is_preemptible(each)};
    advice.left_out_because = advice.yields ? "its jobs can be preempted" : objection_to(each);
    if (each.partition.is_default) return advice;
    advice.gpu_jobs_only =
        has_only_gpu_nodes(each.partition) || is_named_like(each.partition, {"gpu*", "gpus"});
    if (!advice.gpu_jobs_only) advice.min_memory_mb = memory_floor(each.partition);
    return advice;
  }

 private:
  bool is_preemptible(const SitePartition& each) const {
    if (each.partition.is_default) return false;
    if (is_named_like(each.partition, {"scavenge*", "preempt*", "requeue*", "killable", "spot"})) {
      return true;
    }
    const auto preempts_it = [&](std::size_t other) {
      return site_.partitions[other].priority_tier > each.priority_tier;
    };
    return each.preemption > usual_.preemption ||
           (each.preemption == Preemption::killed && each.priority_tier < usual_.priority_tier &&
            std::ranges::any_of(each.sharers, preempts_it));
  }

  std::string objection_to(const SitePartition& each) const {
    const Partition& partition = each.partition;
    const PartitionAccess& access = partition.access;
    const PartitionAccess& usual = usual_.partition.access;
    if (partition.groups.empty()) return "it has no nodes";
    if (is_named_like(partition, {"debug*", "devel*", "dev", "test", "testing"})) {
      return "its name suggests that it is for debugging";
    }
    if (!partition.up) return "it is not up";
    if (access.root_only) return "it is for root only";
    if (access.needs_reservation) return "it needs a reservation";
    if (!access.groups.empty() && access.groups != usual.groups) return "some groups own it";
    if (!access.accounts.allow.empty() && access.accounts.allow != usual.accounts.allow) {
      return "some accounts own it";
    }
    if (is_named_like(partition, {"owner*", "condo*"})) return "its name suggests that it is owned";
    if (is_named_like(partition, {"interactive*", "login", "viz", "vis", "jupyter*", "transfer"})) {
      return "its name suggests that it is not for batch jobs";
    }
    if (!access.qos.allow.empty() && access.qos.allow != usual.qos.allow &&
        std::ranges::count(access.qos.allow, "normal") == 0) {
      return "it needs a QOS of its own";
    }
    if (each.hidden && !usual_.hidden) return "it is hidden";
    if (each.only_from_some_hosts && !usual_.only_from_some_hosts) {
      return "it takes jobs from some hosts only";
    }
    if (site_.preempts_by != PreemptionBasis::qos && usual_.preemption != Preemption::none &&
        each.priority_tier > usual_.priority_tier &&
        std::ranges::any_of(each.sharers, [&](std::size_t other) {
          return site_.partitions[other].partition.is_default;
        })) {
      return "its jobs preempt those of the default partition";
    }
    return {};
  }

  bool has_only_gpu_nodes(const Partition& partition) const {
    return !partition.groups.empty() && std::ranges::all_of(partition.groups, [&](auto group) {
      return std::ranges::count(site_.groups[group].hardware.gres, "gpu", &Gres::name) > 0;
    });
  }

  /// Large-memory nodes are kept for the jobs that the default partition cannot hold.
  std::uint64_t memory_floor(const Partition& partition) const {
    if (!is_named_like(partition, {"mem*", "memory*", "fat"})) return 0;
    const std::uint64_t usual = most_memory_in(usual_.partition);
    return usual > 0 && most_memory_in(partition) > usual ? usual + 1 : 0;
  }

  std::uint64_t most_memory_in(const Partition& partition) const {
    std::uint64_t most = 0;
    for (const std::size_t group : partition.groups) {
      most = std::max(most, site_.groups[group].hardware.memory_mb);
    }
    return most;
  }

  const Site& site_;
  SitePartition usual_;
};

}  // namespace

std::vector<Advice> advise(const Site& site) {
  const Advisor advisor(site);
  std::vector<Advice> all;
  all.reserve(site.partitions.size());
  for (const SitePartition& each : site.partitions) all.push_back(advisor.advice_on(each));

  std::vector<Advice*> by_size;
  by_size.reserve(all.size());
  for (Advice& advice : all) by_size.push_back(&advice);
  std::ranges::stable_sort(by_size, std::greater{},
                           [](const Advice* one) { return one->about->cpus; });
  if (std::ranges::none_of(all, &Advice::routed)) *by_size.front() = {by_size.front()->about};
  std::size_t routed = 0;
  for (Advice* advice : by_size) {
    if (advice->routed() && ++routed > kMaxPartitions) {
      advice->left_out_because = "Shunt routes to at most 64 partitions";
    }
  }
  // Where every partition has a rule, the other jobs must still go somewhere.
  const auto takes_any_job = [](const Advice& advice) {
    return advice.routed() && !advice.gpu_jobs_only && advice.min_memory_mb == 0;
  };
  if (std::ranges::none_of(all, takes_any_job)) {
    for (Advice& advice : all) advice = {advice.about, advice.left_out_because, advice.yields};
  }
  std::ranges::stable_sort(all, {}, [](const Advice& a) { return a.about->partition.max_time; });
  return all;
}

}  // namespace shunt::site
