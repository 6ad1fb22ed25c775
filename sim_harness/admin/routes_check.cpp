#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "policy_core/config/cluster_entry.hpp"
#include "policy_core/eligibility/partition_names.hpp"
#include "policy_core/status/job_note.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/admin/capacity.hpp"
#include "sim_harness/admin/checks.hpp"
#include "sim_harness/admin/gpu_models.hpp"
#include "sim_harness/slurm/site_terms.hpp"

namespace shunt::site {
namespace {

/// Keys such as `allow_qos` look like routing rules, but only describe Slurm. Returns the key under
/// `rules` that does route by the same thing, if there is one.
std::optional<std::string_view> rule_in_place_of(std::string_view key) {
  const std::map<std::string_view, std::string_view> rules{
      {"allow_qos", "qos"},          {"deny_qos", "qos"},        {"allow_accounts", "accounts"},
      {"deny_accounts", "accounts"}, {"allow_groups", "groups"}, {"root_only", "users"}};
  const auto rule = rules.find(key);
  return rule != rules.end() ? std::optional(rule->second) : std::nullopt;
}

bool have_none_in_common(const std::vector<std::string>& one,
                         const std::vector<std::string>& other) {
  return !one.empty() && !other.empty() && std::ranges::find_first_of(one, other) == one.end();
}

class RouteChecker {
 public:
  RouteChecker(const Config& config, const LocalSlurm* slurm, Readiness& found)
      : config_(config), found_(found) {
    // With `observe: false` the plugin knows only the file, so the checks use only the file too.
    from_slurm_ = slurm != nullptr && slurm->site && config.plugin.observe;
    if (from_slurm_) {
      site_ = *slurm->site;
    } else {
      site_.groups = config.cluster.groups;
      if (const Partition* usual = default_partition(config.cluster)) {
        site_.partitions = {{.partition = *usual}};
      }
    }
    for (const Partition& written : config.cluster.partitions) listed_.push_back(as_run(written));
  }

  void check_ignored_keys() const {
    if (!config_.plugin.observe) return;
    const std::vector<std::string_view> ignored = key_names({fact_keys()});
    std::set<std::string> seen;
    std::set<std::string_view> harmless;
    for (const Partition& written : config_.cluster.partitions) {
      if (!seen.insert(written.name).second) continue;
      const SitePartition* real = from_slurm_ ? site_.find(written.name) : nullptr;
      const auto slurms =
          real != nullptr ? keys_describing(real->partition) : std::vector<KeyValue>{};
      for (const KeyValue& key : keys_describing(written)) {
        if (std::ranges::count(ignored, key.name) == 0) continue;
        const auto rule = rule_in_place_of(key.name);
        if (real != nullptr ? std::ranges::count(slurms, key) > 0 : !rule) {
          harmless.insert(key.name);
          continue;
        }
        warn(written,
             fmt::format(
                 "the plugin ignores '{}' and reads that setting from Slurm{}{}", key.name,
                 real != nullptr ? ", which has another value" : "",
                 rule ? fmt::format("; to route by it, use 'rules: {{{}: ...}}'", *rule) : ""));
      }
    }
    if (harmless.empty()) return;
    found_.notes.push_back(
        "only replays use these keys, since the plugin reads their values from Slurm: " +
        join(std::vector(harmless.begin(), harmless.end()), ", "));
  }

  void check_terms() const {
    const SitePartition* usual = site_.default_partition();
    for (const SitePartition& each : listed_) {
      const Partition& partition = each.partition;
      if (!partition.qos.empty() &&
          have_none_in_common({partition.qos}, partition.access.qos.allow)) {
        warn(partition, fmt::format("its 'qos' is {}, which its AllowQos does not admit",
                                    in_quotes(partition.qos)));
      }
      if (usual == nullptr || partition.overflow_only ||
          admits_only_jobs_unfit_for(partition.rules, site_.groups, usual->partition)) {
        continue;
      }
      for (const WorseTerm& worse : worse_terms_at(site_, *usual, each)) {
        if (worse.allowed) continue;
        warn(partition, fmt::format("{}, so Shunt sends no such job there; to permit it, give the "
                                    "partition 'allow: [{}]'",
                                    worse.why, name_of(worse.term)));
      }
    }
  }

  void check_overflows() const {
    std::set<std::string> seen;
    for (const SitePartition& source : listed_) {
      if (!seen.insert(source.partition.name).second) continue;
      for (const std::string& name : source.partition.overflow) {
        const auto target = find_partition(config_.cluster, name);
        if (!target) continue;
        for (const std::string& obstacle : obstacles_between(source, listed_[*target])) {
          warn(source.partition, fmt::format("its overflow to {} {}", in_quotes(name), obstacle));
        }
        check_gpu_model(source.partition, listed_[*target].partition);
      }
    }
  }

  /// Warns of overflow settings that have no effect.
  void check_guest_keys() const {
    std::set<std::string> types;
    std::set<std::string> targets;
    for (const SitePartition& each : listed_) {
      types.merge(gpu_types_in(site_.groups, each.partition));
      targets.insert(each.partition.overflow.begin(), each.partition.overflow.end());
    }
    for (const Partition& partition : config_.cluster.partitions) {
      if (!targets.contains(partition.name) &&
          (partition.overflow_only || partition.max_guest_time != kUnlimited)) {
        warn(partition, fmt::format("it has '{}', but no partition has it in its 'overflow'",
                                    partition.overflow_only ? "overflow_only" : "max_guest_time"));
      }
      for (const std::string& type : partition.stands_in_for) {
        if (types.empty() || types.contains(type)) continue;
        warn(partition,
             fmt::format(
                 "'stands_in_for' names {}, but none of these partitions has that GPU type; {}",
                 in_quotes(type),
                 spelling_hint(type, std::vector<std::string_view>(types.begin(), types.end()))));
      }
    }
    if (targets.empty()) return;
    const std::vector<std::string>& exempt = config_.plugin.no_overflow_for;
    found_.notes.push_back(fmt::format(
        "once a job starts in an overflow partition, 'squeue -p' on the partition that it named no "
        "longer lists it. Nextflow would think that the job had died, so 'no_overflow_for' can "
        "keep jobs where they are. It now exempts {}",
        exempt.empty()
            ? "no job name"
            : "the job names " +
                  join(std::vector<std::string_view>(exempt.begin(), exempt.end()), ", ")));
  }

  /// Warns of a partition that the inventory lacks, which is probably misspelled. If there is a
  /// Slurm to compare with, check_partitions() finds that instead.
  void check_described() const {
    std::vector<std::string_view> described;
    for (const Partition& other : config_.cluster.other_partitions) {
      if (cpus_of(config_.cluster, other) > 0) described.emplace_back(other.name);
    }
    if (from_slurm_ || described.empty()) return;
    for (const Partition& partition : config_.cluster.partitions) {
      if (cpus_of(config_.cluster, partition) > 0) continue;
      warn(partition, "its nodes are not described, although those of other partitions are; " +
                          spelling_hint(partition.name, described));
    }
  }

  void check_shadow_mode() const {
    if (config_.plugin.mode != Mode::shadow) return;
    const SitePartition* usual = site_.default_partition();
    if (usual == nullptr && !from_slurm_) return;
    const auto offers_more = [&](const SitePartition& each) {
      if (usual == nullptr) return true;
      const Partition& home = usual->partition;
      const Partition& other = each.partition;
      return other.max_time > home.max_time || cpus_in(other) > cpus_in(home) ||
             most_memory_in(site_.groups, other) > most_memory_in(site_.groups, home) ||
             (groups_with_gpus(site_.groups, other) > 0 &&
              groups_with_gpus(site_.groups, home) == 0);
    };
    const auto roomier = std::ranges::find_if(listed_, offers_more);
    if (roomier == listed_.end()) return;
    found_.notes.push_back(
        fmt::format("in shadow mode '-p auto' means the default partition, so a job that fits only "
                    "{} is rejected or never starts, as without Shunt. If users already rely on "
                    "Shunt to place such jobs, use 'mode: fallback', which routes only them",
                    in_quotes(roomier->partition.name)));
  }

 private:
  /// The partition as Slurm describes it, with the settings that only shunt.yaml has.
  SitePartition as_run(const Partition& written) const {
    if (!from_slurm_) return {.partition = written};
    const SitePartition* real = site_.find(written.name);
    // check_partitions() reports a partition that Slurm lacks.
    if (real == nullptr) real = site_.default_partition();
    SitePartition each = real != nullptr ? *real : SitePartition{};
    each.partition.name = written.name;
    each.partition.rules = written.rules;
    each.partition.overflow = written.overflow;
    each.partition.qos = written.qos;
    each.partition.allow = written.allow;
    each.partition.speed = written.speed;
    each.partition.stands_in_for = written.stands_in_for;
    each.partition.overflow_only = written.overflow_only;
    return each;
  }

  void check_gpu_model(const Partition& source, const Partition& target) const {
    const std::string model = other_gpu_model(site_.groups, source, target);
    const std::set<std::string> own = gpu_types_in(site_.groups, source);
    const auto is_own = [&](const std::string& type) { return own.contains(type); };
    if (model.empty() || source.speed != 1 || target.speed != 1 ||
        std::ranges::any_of(target.stands_in_for, is_own)) {
      return;
    }
    const std::string stand_in =
        own.rbegin()->empty()
            ? ""
            : fmt::format(", or 'stands_in_for: [{}]' if it can run any such job", *own.rbegin());
    warn(source,
         fmt::format("its overflow to {} sends jobs to another GPU model ({}), which may be "
                     "slower or have less memory; give that partition a 'speed'{}",
                     in_quotes(target.name), model, stand_in));
  }

  std::uint64_t cpus_in(const Partition& partition) const {
    std::uint64_t cpus = 0;
    for (const std::size_t group : partition.groups) cpus += site_.groups[group].cpus;
    return cpus;
  }

  std::vector<std::string> obstacles_between(const SitePartition& source,
                                             const SitePartition& target) const {
    const PartitionAccess& here = source.partition.access;
    const PartitionAccess& there = target.partition.access;
    if (there.root_only) return {"can never apply: that partition is for root only"};
    if (there.needs_reservation) return {"can never apply: that partition needs a reservation"};
    if (!target.partition.up) return {"cannot apply while that partition is not up"};
    if (have_none_in_common(here.accounts.allow, there.accounts.allow)) {
      return {"can never apply to a job that could run here: no account may use both partitions"};
    }
    if (have_none_in_common(here.qos.allow, there.qos.allow)) {
      return {
          "can never apply to a job that could run here: no QOS is admitted to both partitions"};
    }
    std::vector<std::string> obstacles;
    for (const WorseTerm& worse : worse_terms_at(site_, source, target)) {
      if (worse.allowed) continue;
      const bool depends_on_the_job = worse.term == Term::memory || worse.term == Term::price ||
                                      worse.term == Term::cpus_per_gpu ||
                                      worse.term == Term::whole_nodes;
      obstacles.push_back(fmt::format("{} unless that partition has 'allow: [{}]': {}",
                                      depends_on_the_job ? "skips some jobs" : "can never apply",
                                      name_of(worse.term), worse.why));
    }
    return obstacles;
  }

  void warn(const Partition& partition, std::string_view what) const {
    found_.warnings.push_back(
        fmt::format("{}: partition {}: {}", config_.file, in_quotes(partition.name), what));
  }

  const Config& config_;
  Readiness& found_;
  bool from_slurm_ = false;
  Site site_;  ///< Without Slurm, only the file's nodes and default partition.
  std::vector<SitePartition> listed_;
};

}  // namespace

void check_routes(const Config& config, const LocalSlurm* slurm, Readiness& found) {
  const RouteChecker checker(config, slurm, found);
  checker.check_ignored_keys();
  checker.check_terms();
  checker.check_overflows();
  checker.check_guest_keys();
  checker.check_described();
  checker.check_shadow_mode();
}

}  // namespace shunt::site
