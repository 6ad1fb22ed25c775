#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "policy_core/config/cluster_section.hpp"
#include "policy_core/eligibility/partition_names.hpp"
#include "policy_core/status/job_note.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/admin/capacity.hpp"
#include "sim_harness/admin/checks.hpp"
#include "sim_harness/admin/partition_keys.hpp"
#include "sim_harness/slurm/site_terms.hpp"

namespace shunt::site {
namespace {

/// The keys that look like conditions for routing, and what to write for that.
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
    // Without polls, the plugin too has only the file.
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
    const std::vector<std::string_view> ignored = keys_ignored_by_plugin();
    std::set<std::string> seen;
    std::set<std::string_view> harmless;
    for (const Partition& written : config_.cluster.partitions) {
      if (!seen.insert(written.name).second) continue;
      const SitePartition* real = from_slurm_ ? site_.find(written.name) : nullptr;
      const auto slurms =
          real != nullptr ? keys_describing(real->partition) : std::vector<PartitionKey>{};
      for (const PartitionKey& key : keys_describing(written)) {
        if (std::ranges::count(ignored, key.name) == 0) continue;
        const auto rule = rule_in_place_of(key.name);
        if (real != nullptr ? std::ranges::count(slurms, key) > 0 : !rule) {
          harmless.insert(key.name);
          continue;
        }
        warn(written,
             fmt::format(
                 "the plugin ignores '{}' and asks Slurm{}{}", key.name,
                 real != nullptr ? ", which says otherwise" : "",
                 rule ? fmt::format("; to route by it, use 'rules: {{{}: ...}}'", *rule) : ""));
      }
    }
    if (harmless.empty()) return;
    found_.notes.push_back("only replays use these keys; the plugin ignores them and asks Slurm: " +
                           join(std::vector(harmless.begin(), harmless.end()), ", "));
  }

  void check_terms() const {
    const SitePartition* usual = site_.default_partition();
    for (const SitePartition& each : listed_) {
      const Partition& partition = each.partition;
      if (!partition.qos.empty() &&
          have_none_in_common({partition.qos}, partition.access.qos.allow)) {
        warn(partition, fmt::format("it does not admit its 'qos', {}", in_quotes(partition.qos)));
      }
      if (usual == nullptr ||
          admits_only_the_homeless(partition.rules, site_.groups, usual->partition)) {
        continue;
      }
      for (const WorseTerm& worse : worse_terms_at(site_, *usual, each)) {
        if (worse.allowed) continue;
        warn(partition, fmt::format("{}, so no such job is sent there unless it has 'allow: [{}]'",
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
      }
    }
  }

  void check_way_back() const {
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
    found_.notes.push_back(fmt::format(
        "in shadow mode '-p auto' means the default partition, so a job that fits only {} is "
        "rejected or never "
        "starts; if users have come to rely on Shunt, 'mode: fallback' routes just those jobs",
        in_quotes(roomier->partition.name)));
  }

 private:
  /// What Slurm says of it, with what only the file can say.
  SitePartition as_run(const Partition& written) const {
    if (!from_slurm_) return {.partition = written};
    const SitePartition* real = site_.find(written.name);
    // That it is missing is an error of its own.
    if (real == nullptr) real = site_.default_partition();
    SitePartition each = real != nullptr ? *real : SitePartition{};
    each.partition.name = written.name;
    each.partition.rules = written.rules;
    each.partition.overflow = written.overflow;
    each.partition.qos = written.qos;
    each.partition.allow = written.allow;
    return each;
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
    if (there.root_only) return {"can never apply: that is for root only"};
    if (there.needs_reservation) return {"can never apply: that needs a reservation"};
    if (!target.partition.up) return {"cannot apply while that is not up"};
    if (have_none_in_common(here.accounts.allow, there.accounts.allow)) {
      return {"can never apply to a job that it can run: no account may use both"};
    }
    if (have_none_in_common(here.qos.allow, there.qos.allow)) {
      return {"can never apply to a job that it can run: no QOS is admitted to both"};
    }
    std::vector<std::string> obstacles;
    for (const WorseTerm& worse : worse_terms_at(site_, source, target)) {
      if (worse.allowed) continue;
      const bool depends_on_the_job = worse.term == Term::memory || worse.term == Term::price ||
                                      worse.term == Term::cpus_per_gpu ||
                                      worse.term == Term::whole_nodes;
      obstacles.push_back(
          fmt::format("{} unless that has 'allow: [{}]': {}",
                      depends_on_the_job ? "can never apply to some jobs" : "can never apply",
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
  checker.check_way_back();
}

}  // namespace shunt::site
