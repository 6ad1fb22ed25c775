#include "sim_harness/slurm/site.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "policy_core/eligibility/host_list.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/slurm/record_values.hpp"

namespace shunt::site {
namespace {

constexpr std::size_t kMostSitePartitions = 2000;
/// Of a node in a partition or a node set, over all of them.
constexpr std::size_t kMostMemberships = 10'000'000;

Preemption preemption_from(std::string_view modes) {
  const std::string text = lower_case(modes);
  const auto has = [&](std::string_view mode) { return text.find(mode) != std::string::npos; };
  if (has("requeue") || has("cancel")) return Preemption::killed;
  return has("suspend") ? Preemption::suspended : Preemption::none;
}

class SiteBuilder {
 public:
  explicit SiteBuilder(const SlurmRecords& records) : records_(records) {
    site_.default_preemption = preemption_from(records.setting("preemptmode"));
    site_.preempts_by_qos = lower_case(records.setting("preempttype")).ends_with("qos");
  }

  Site build() {
    using enum SlurmRecord::Kind;
    // slurm.conf may use a name before it defines it.
    for (const SlurmRecord::Kind kind : {nodes, node_set, partition}) {
      for (const SlurmRecord& record : records_.records()) {
        if (record.kind != kind) continue;
        if (kind == nodes) add_nodes(record);
        if (kind == node_set) add_node_set(record);
        if (kind == partition) add_partition(record);
      }
    }
    share_out_totals();
    form_groups();
    return std::move(site_);
  }

 private:
  using Members = std::vector<std::size_t>;  ///< Positions in hosts_, ascending.

  struct Host {
    std::string name;
    std::optional<std::size_t> kind;  ///< A position in kinds_, if the node is described.
    std::uint32_t share_of_total = 0;
    bool future = false;
    std::vector<std::size_t> partitions;
  };

  std::vector<std::string> expand(const SlurmRecord& record, std::string_view list) {
    auto names = expand_host_list(list);
    if (!names) record.fail(in_quotes(list) + " is not a host list of at most a million nodes");
    count_memberships(record, names->size());
    return std::move(*names);
  }

  void count_memberships(const SlurmRecord& record, std::size_t more) {
    memberships_ += more;
    if (memberships_ > kMostMemberships || hosts_.size() > kMostHosts) {
      record.fail("more than the limit of a million nodes, or ten million mentions of them");
    }
  }

  std::size_t host_named(const std::string& name) {
    const auto [entry, is_new] = positions_.try_emplace(name, hosts_.size());
    if (is_new) hosts_.push_back({.name = name});
    return entry->second;
  }

  void add_nodes(const SlurmRecord& record) {
    kinds_.push_back(node_in(record));
    const bool future = lower_case(record.text({"state"})).starts_with("future");
    for (const std::string& name : expand(record, record.name)) {
      Host& host = hosts_[host_named(name)];
      host.kind = kinds_.size() - 1;
      host.future = future;
    }
  }

  void add_node_set(const SlurmRecord& record) {
    Members members = members_of(record);
    if (const std::string_view feature = record.text({"features"}); !feature.empty()) {
      count_memberships(record, hosts_.size());
      for (std::size_t i = 0; i < hosts_.size(); ++i) {
        const auto& kind = hosts_[i].kind;
        if (kind && std::ranges::count(kinds_[*kind].hardware.features, feature) > 0) {
          members.push_back(i);
        }
      }
    }
    node_sets_[record.name] = std::move(members);
  }

  Members members_of(const SlurmRecord& record) {
    const std::string_view list = record.text({"nodes"});
    // Only scontrol states a total, and then the nodes need not be described.
    const bool has_total = !record.text({"totalcpus"}).empty();
    Members members;
    if (lower_case(list) == "all") {
      count_memberships(record, hosts_.size());
      members.resize(hosts_.size());
      std::iota(members.begin(), members.end(), 0);
      return members;
    }
    if (trim(list).empty()) return members;
    for (const std::string& name : expand(record, list)) {
      if (const auto set = node_sets_.find(name); set != node_sets_.end()) {
        count_memberships(record, set->second.size());
        members.insert(members.end(), set->second.begin(), set->second.end());
      } else if (has_total || positions_.contains(name)) {
        members.push_back(host_named(name));
      } else {
        record.fail(fmt::format("{} has no NodeName or NodeSet line", in_quotes(name)));
      }
    }
    std::ranges::sort(members);
    members.erase(std::unique(members.begin(), members.end()), members.end());
    return members;
  }

  void add_partition(const SlurmRecord& record) {
    const auto same_name = [&](const auto& known) { return known.partition.name == record.name; };
    if (std::ranges::any_of(site_.partitions, same_name)) {
      site_.warnings.push_back(
          fmt::format("{}:{}: partition {} is described again; the first stands", record.file,
                      record.line, in_quotes(record.name)));
      return;
    }
    if (site_.partitions.size() == kMostSitePartitions) record.fail("more than 2000 partitions");
    const std::string_view mode = record.text({"preemptmode"});
    const std::string submit_hosts = lower_case(record.text({"allocnodes"}));
    const std::string_view tier =
        record.text({"prioritytier"}).empty() ? "Priority" : "PriorityTier";
    SitePartition added{
        .partition = partition_in(record, records_),
        .priority_tier = record.text({lower_case(tier)}).empty() ? 1 : count_in(record, tier),
        .preemption = mode.empty() ? site_.default_preemption : preemption_from(mode),
        .hidden = lower_case(record.text({"hidden"})) == "yes",
        .only_from_some_hosts = !submit_hosts.empty() && submit_hosts != "all"};
    // As in Slurm, the last to claim it is the default.
    for (SitePartition& earlier : site_.partitions) {
      if (added.partition.is_default) earlier.partition.is_default = false;
    }
    Members members = members_of(record);
    for (const std::size_t host : members) {
      hosts_[host].partitions.push_back(site_.partitions.size());
    }
    site_.partitions.push_back(std::move(added));
    totals_.push_back({std::move(members), count_in(record, "TotalCPUs")});
  }

  std::uint32_t cpus_of_host(const Host& host) const {
    return host.kind ? kinds_[*host.kind].cpus : host.share_of_total;
  }

  /// Nodes that are not described get equal shares of what a partition's total leaves for them.
  /// Small partitions go first, since they tell the most about each node.
  void share_out_totals() {
    std::ranges::stable_sort(totals_, {}, [](const Total& total) { return total.members.size(); });
    bool guessed = false;
    for (const auto& [members, total] : totals_) {
      std::uint64_t rest = total;
      std::size_t open = 0;
      for (const std::size_t host : members) {
        rest -= std::min<std::uint64_t>(rest, cpus_of_host(hosts_[host]));
        open += cpus_of_host(hosts_[host]) == 0 ? 1 : 0;
      }
      guessed = guessed || open > 0;
      for (const std::size_t host : members) {
        if (cpus_of_host(hosts_[host]) != 0) continue;
        hosts_[host].share_of_total = static_cast<std::uint32_t>(rest / open--);
        rest -= hosts_[host].share_of_total;
      }
    }
    if (guessed) {
      site_.warnings.emplace_back(
          "some nodes are not described, so their CPUs come from the partitions' totals and their "
          "memory, GPUs and features are unknown; add the output of `scontrol show node`");
    }
  }

  void form_groups() {
    std::map<std::pair<std::vector<std::size_t>, Node>, std::size_t> groups;
    for (const Host& host : hosts_) {
      if (host.future || host.partitions.empty() || cpus_of_host(host) == 0) continue;
      const Node node = host.kind ? kinds_[*host.kind] : Node{};
      const auto [entry, is_new] = groups.try_emplace({host.partitions, node}, groups.size());
      if (is_new) site_.groups.push_back({.name = host.name, .hardware = node.hardware});
      NodeGroup& group = site_.groups[entry->second];
      group.cpus += cpus_of_host(host);
      group.nodes += host.kind ? 1 : 0;
      group.hosts.push_back(host.name);
      for (const std::size_t p : host.partitions) {
        if (is_new) site_.partitions[p].partition.groups.push_back(entry->second);
        ++site_.partitions[p].nodes;
      }
    }
  }

  struct Total {
    Members members;
    std::uint32_t cpus;
  };

  const SlurmRecords& records_;
  Site site_;
  std::vector<Node> kinds_;
  std::vector<Host> hosts_;
  std::unordered_map<std::string, std::size_t> positions_;
  std::map<std::string, Members> node_sets_;
  std::vector<Total> totals_;
  std::size_t memberships_ = 0;
};

}  // namespace

Site describe_site(const SlurmRecords& records, const std::string& source) {
  Site site = SiteBuilder(records).build();
  if (site.partitions.empty()) {
    throw InputError(source, 0,
                     "no PartitionName line; expected slurm.conf, or the output of `scontrol show "
                     "partition` and `scontrol show node`");
  }
  if (site.groups.empty()) throw InputError(source, 0, "no partition has any nodes");
  return site;
}

bool share_nodes(const Partition& one, const Partition& other) {
  return std::ranges::any_of(one.groups, [&](std::size_t group) {
    return std::ranges::binary_search(other.groups, group);
  });
}

std::uint64_t cpus_in(const Site& site, const Partition& partition) {
  std::uint64_t cpus = 0;
  for (const std::size_t group : partition.groups) cpus += site.groups[group].cpus;
  return cpus;
}

}  // namespace shunt::site
