#include "sim_harness/admin/advice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <tuple>

#include "policy_core/support/text.hpp"
#include "shunt/partition_list.hpp"
#include "sim_harness/admin/capacity.hpp"
#include "sim_harness/admin/gpu_models.hpp"
#include "sim_harness/slurm/site_terms.hpp"

namespace shunt::site {
namespace {

/// Whether a part of the name, between punctuation or digits, is one of the words. A word that
/// ends in '*' may also be the start or end of a part.
bool is_named_like(std::string_view text, std::initializer_list<std::string_view> words) {
  std::string name = lower_case(text);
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

bool same_priority(const SitePartition& one, const SitePartition& other) {
  return one.priority_tier == other.priority_tier && one.priority_factor == other.priority_factor;
}

/// Routing must not send a job anywhere worse, or more privileged, than it would go by default.
class Advisor {
 public:
  explicit Advisor(const Site& site) : site_(site) {
    if (const SitePartition* usual = site.default_partition()) usual_ = *usual;
  }

  Advice advice_on(const SitePartition& each) const {
    Advice advice{.about = &each, .qos = paired_qos(each.partition)};
    if (!each.partition.is_default) advice.rules = rules_for(each.partition);
    std::string because = objection_to(each);
    const bool is_open = because.empty();
    if (is_meant_to_be_preempted(each)) because = "its jobs can be preempted";
    std::string terms;
    for (const WorseTerm& worse : worse_than_usual(each, advice.rules)) {
      advice.needs_allow.push_back(worse.term);
      terms += (terms.empty() ? "" : "; ") + worse.why;
    }
    advice.lends_idle_nodes =
        is_open && (is_meant_to_be_preempted(each) ||
                    std::ranges::count(advice.needs_allow, Term::preemption) > 0);
    advice.left_out_because = because + (because.empty() || terms.empty() ? "" : "; ") + terms;
    if (advice.routed() && advice.rules == PartitionRules{}) advice.caution = caution_about(each);
    return advice;
  }

  /// Sorts partitions that differ only in priority or price, so that the one to keep comes first.
  auto rank_of(const SitePartition& each) const {
    return std::tuple(!each.partition.is_default, !same_priority(each, usual_),
                      each.partition.terms.billing != usual_.partition.terms.billing,
                      each.priority_tier, each.priority_factor, &each);
  }

 private:
  PartitionRules rules_for(const Partition& partition) const {
    const bool only_gpu_nodes =
        !partition.groups.empty() &&
        groups_with_gpus(site_.groups, partition) == partition.groups.size();
    const bool named_for_gpus = is_named_like(partition.name, {"gpu*", "gpus"}) &&
                                !is_named_like(partition.name, {"no", "non", "nogpu*", "nongpu*"});
    if (only_gpu_nodes || named_for_gpus) return {.gpu = true};
    // Large-memory nodes are kept for the jobs that the default partition cannot hold.
    if (!is_named_like(partition.name, {"mem*", "memory*", "fat"})) return {};
    const std::uint64_t usual = most_memory_in(site_.groups, usual_.partition);
    const bool has_more = usual > 0 && most_memory_in(site_.groups, partition) > usual;
    return {.min_memory_mb = has_more ? usual + 1 : 0};
  }

  /// Whether its name, or a PreemptMode that PriorityTier does not explain, marks it as
  /// preemptible.
  bool is_meant_to_be_preempted(const SitePartition& each) const {
    if (each.partition.is_default) return false;
    const bool tiers_tell_all =
        site_.preempts_by == PreemptionBasis::tier || site_.preempts_by == PreemptionBasis::nothing;
    return is_named_like(each.partition.name,
                         {"scavenge*", "preempt*", "requeue*", "killable", "spot"}) ||
           (!tiers_tell_all && !usual_.partition.name.empty() &&
            each.preemption > usual_.preemption);
  }

  std::vector<WorseTerm> worse_than_usual(const SitePartition& each,
                                          const PartitionRules& rules) const {
    const bool has_default = !usual_.partition.name.empty();
    std::vector<WorseTerm> worse = worse_terms_at(site_, usual_, each);
    if (has_default) add_preemption_by_others(each, worse);
    // A job that the default partition cannot run may go where it pays more or gets less memory.
    // Only preemption and the cloud still count against such a partition.
    if (!has_default || admits_only_jobs_unfit_for(rules, site_.groups, usual_.partition)) {
      std::erase_if(worse, [](const WorseTerm& one) {
        return one.term != Term::preemption && one.term != Term::preempting &&
               one.term != Term::cloud;
      });
    }
    return worse;
  }

  /// Adds preemption between `each` and the partitions that share its nodes. That counts even if
  /// the default partition's jobs also preempt, or are preempted by, some other partition.
  void add_preemption_by_others(const SitePartition& each, std::vector<WorseTerm>& worse) const {
    const auto add = [&](Term term, std::string_view what, const SitePartition& other) {
      if (std::ranges::count(worse, term, &WorseTerm::term) > 0) return;
      worse.push_back(
          {term, fmt::format("{} the jobs of {}", what, in_quotes(other.partition.name))});
    };
    const PartitionTerms& terms = each.partition.terms;
    for (const std::size_t position : each.sharers) {
      const SitePartition& other = site_.partitions[position];
      const bool meets_default = std::ranges::binary_search(usual_.sharers, position);
      if (terms.preemptible > Preemption::suspend && other.priority_tier > each.priority_tier &&
          !(meets_default && other.priority_tier > usual_.priority_tier)) {
        add(Term::preemption, "its jobs can be preempted by", other);
      }
      if (terms.preempts && other.preemption != Preemption::none &&
          other.priority_tier < each.priority_tier && other.priority_tier >= usual_.priority_tier) {
        add(Term::preempting, "its jobs preempt", other);
      }
    }
  }

  std::string objection_to(const SitePartition& each) const {
    const Partition& partition = each.partition;
    const PartitionAccess& access = partition.access;
    const PartitionAccess& usual = usual_.partition.access;
    if (partition.groups.empty()) return "it has no nodes";
    if (const std::string_view purpose = special_purpose_of(partition); !purpose.empty()) {
      return std::string(purpose);
    }
    const auto is_for_transfers = [&](std::size_t group) {
      return is_named_like(site_.groups[group].name,
                           {"transfer*", "xfer*", "dtn*", "datamover*", "login"});
    };
    if (!partition.is_default && std::ranges::all_of(partition.groups, is_for_transfers)) {
      return "its nodes' names suggest that they are for logins or for moving data";
    }
    if (!access.groups.empty() && access.groups != usual.groups)
      return "only some groups may use it (AllowGroups)";
    if (!access.accounts.allow.empty() && access.accounts.allow != usual.accounts.allow) {
      return "only some accounts may use it (AllowAccounts)";
    }
    if (is_named_like(partition.name, {"owner*", "condo*"}))
      return "its name suggests that a group owns it";
    if (!access.qos.allow.empty() && access.qos.allow != usual.qos.allow &&
        std::ranges::count(access.qos.allow, "normal") == 0 && !has_a_common_qos(partition)) {
      return "it needs a QOS of its own";
    }
    if (each.hidden && !usual_.hidden) return "it is hidden";
    if (each.only_from_some_hosts && !usual_.only_from_some_hosts) {
      return "it takes jobs from some hosts only (AllocNodes)";
    }
    return {};
  }

  /// Whether the partition's QOS is one that most users hold, and not a mark of its owners. Without
  /// accounting data, it is taken to be so if the default partition has a QOS of its own too.
  bool has_a_common_qos(const Partition& partition) const {
    const std::string name = paired_qos(partition);
    const auto held = site_.held_by_most_users.find(name);
    if (held != site_.held_by_most_users.end()) return held->second;
    return !name.empty() && !paired_qos(usual_.partition).empty();
  }

  std::string caution_about(const SitePartition& each) const {
    const bool shares_with_default = std::ranges::any_of(each.sharers, [&](std::size_t other) {
      return site_.partitions[other].partition.is_default;
    });
    const bool by_tier = each.priority_tier > usual_.priority_tier;
    if (!shares_with_default || each.partition.max_time < usual_.partition.max_time ||
        (!by_tier && each.priority_factor <= usual_.priority_factor)) {
      return "";
    }
    return fmt::format(
        "its {} is higher, so a job that is sent there goes ahead of the jobs in {} on the nodes "
        "that they share",
        by_tier ? "PriorityTier" : "PriorityJobFactor", in_quotes(usual_.partition.name));
  }

  const Site& site_;
  SitePartition usual_;  ///< Without a name if there is no default partition.
};

/// The priority or price in which two otherwise equal partitions differ. Empty if they also differ
/// in nodes, limits or access, or do not differ at all.
std::string_view twin_difference(const SitePartition& one, const SitePartition& other) {
  const Partition& mine = one.partition;
  const Partition& theirs = other.partition;
  if (one.nodes != other.nodes || mine.max_time != theirs.max_time ||
      mine.limits != theirs.limits || mine.groups != theirs.groups ||
      mine.access != theirs.access) {
    return "";
  }
  if (one.priority_tier != other.priority_tier) return "priority (PriorityTier)";
  if (one.priority_factor != other.priority_factor) return "priority (PriorityJobFactor)";
  return mine.terms.billing != theirs.terms.billing ? "billing (TRESBillingWeights)" : "";
}

/// Leaves out a partition that repeats another's nodes and limits. It adds no room, and users
/// choose it only for its priority or price.
void leave_out_twins(const Advisor& advisor, std::vector<Advice>& all) {
  for (Advice& advice : all) {
    if (!advice.routed()) continue;
    const SitePartition* kept = advice.about;
    for (const std::size_t other : advice.about->sharers) {
      const SitePartition& rival = *all[other].about;
      if (all[other].routed() && advisor.rank_of(rival) < advisor.rank_of(*kept) &&
          !twin_difference(*advice.about, rival).empty()) {
        kept = &rival;
      }
    }
    if (kept == advice.about) continue;
    advice.left_out_because =
        fmt::format("it has the nodes and limits of {}, and differs only in {}",
                    in_quotes(kept->partition.name), twin_difference(*advice.about, *kept));
  }
}

void limit_number_routed(std::vector<Advice>& all) {
  std::vector<Advice*> by_size;
  by_size.reserve(all.size());
  for (Advice& advice : all) by_size.push_back(&advice);
  std::ranges::stable_sort(by_size, std::greater{}, [](const Advice* one) {
    return std::pair(one->routed() && one->about->partition.is_default, one->about->cpus);
  });
  if (std::ranges::none_of(all, &Advice::routed)) *by_size.front() = {by_size.front()->about};
  std::size_t routed = 0;
  for (Advice* advice : by_size) {
    if (advice->routed() && ++routed > kMaxPartitions) {
      advice->left_out_because = "Shunt routes to at most 64 partitions";
    }
  }
}

bool could_overflow(const Advice& from, const Advice& to) {
  const Partition& source = from.about->partition;
  const Partition& target = to.about->partition;
  // The partitions of a list share one QOS.
  return from.routed() && to.routed() && to.rules == from.rules && to.qos == from.qos &&
         !std::ranges::includes(source.groups, target.groups);
}

/// Nothing that Slurm knows makes one GPU model as good as another, or two GPUs without a type
/// alike.
bool has_the_same_gpus(const Site& site, const Partition& source, const Partition& target) {
  const bool in_doubt =
      !gpu_types_in(site.groups, source).empty() && gpu_types_in(site.groups, target).contains("");
  return !in_doubt && other_gpu_model(site.groups, source, target).empty();
}

void suggest_overflow(const Site& site, Advice& from, Advice& to) {
  const Partition& source = from.about->partition;
  const Partition& target = to.about->partition;
  const std::vector<WorseTerm> worse = worse_terms_at(site, *from.about, *to.about);
  if (has_the_same_gpus(site, source, target)) {
    if (worse.empty()) from.overflow.push_back(target.name);
    return;
  }
  // A higher price is no reason to keep silent about a stand-in, since better GPUs often cost more.
  const auto is_price = [](const WorseTerm& one) { return one.term == Term::price; };
  std::set<std::string> types = plausible_stand_ins(site.groups, source, target);
  if (types.empty() || !std::ranges::all_of(worse, is_price)) return;
  to.may_stand_in_for.merge(types);
  to.may_relieve.push_back(source.name);
  to.relief_costs_more |= !worse.empty();
}

}  // namespace

std::string_view special_purpose_of(const Partition& partition) {
  if (is_named_like(partition.name, {"debug*", "devel*", "dev", "test", "testing"})) {
    return "its name suggests that it is for debugging";
  }
  if (!partition.up) return "it is not up";
  if (partition.access.root_only) return "it is for root only";
  if (partition.access.needs_reservation) return "it needs a reservation";
  if (is_named_like(partition.name, {"interactive*", "login", "viz", "vis", "visual*", "visu",
                                     "jupyter*", "ood", "ondemand", "desktop*", "vnc"})) {
    return "its name suggests that it is not for batch jobs";
  }
  // These short words suggest moving data only if they are the whole name.
  const bool is_short_for_it =
      std::ranges::count(std::array{"data", "dm", "dt", "io"}, lower_case(partition.name)) > 0;
  if (is_short_for_it ||
      is_named_like(partition.name, {"transfer*", "xfer*",    "dtn*",      "copy",    "copyq",
                                     "copyjob",   "copyjobs", "datacopy",  "mover*",  "datamove*",
                                     "globus",    "staging",  "stage",     "stagein", "stageout",
                                     "archiv*",   "hpss",     "download*", "upload*", "rsync"})) {
    return "its name suggests that it is for moving data";
  }
  if (is_named_like(partition.name, {"build", "builds", "compile*", "compil", "cron", "scron",
                                     "service", "workflow*", "admin", "maint", "maintenance"})) {
    return "its name suggests that it is not for computing";
  }
  return {};
}

std::vector<Advice> advise(const Site& site) {
  const Advisor advisor(site);
  std::vector<Advice> all;
  all.reserve(site.partitions.size());
  for (const SitePartition& each : site.partitions) all.push_back(advisor.advice_on(each));
  leave_out_twins(advisor, all);
  limit_number_routed(all);
  // Where every partition has a rule, the other jobs must still go somewhere.
  const auto takes_any_job = [](const Advice& advice) {
    return advice.routed() && advice.rules == PartitionRules{};
  };
  if (std::ranges::none_of(all, takes_any_job)) {
    for (Advice& advice : all) advice.rules = {};
  }
  std::ranges::stable_sort(all, {}, [](const Advice& a) { return a.about->partition.max_time; });
  for (Advice& from : all) {
    for (Advice& to : all) {
      if (could_overflow(from, to)) suggest_overflow(site, from, to);
    }
  }
  return all;
}

}  // namespace shunt::site
