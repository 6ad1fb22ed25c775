#include "sim_harness/slurm/site.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bitset>
#include <numeric>
#include <unordered_map>

#include "policy_core/eligibility/host_list.hpp"
#include "policy_core/eligibility/terms.hpp"
#include "policy_core/slurm/partition_rules.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/slurm/record_values.hpp"
#include "sim_harness/slurm/site_partition.hpp"
#include "sim_harness/slurm/site_qos.hpp"

namespace shunt::site {
namespace {

constexpr std::size_t kMostSitePartitions = 2000;
/// The most times that nodes may be listed in partitions and node sets, all together.
constexpr std::size_t kMostMemberships = 10'000'000;

class SiteBuilder {
 public:
  explicit SiteBuilder(const SlurmRecords& records) : records_(records) {
    site_.preempts_by = preemption_basis(records);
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
    find_sharers();
    find_preemption();
    for (std::size_t p = 0; p < socket_limits_.size(); ++p) {
      apply_socket_limit(socket_limits_[p], site_.groups, site_.partitions[p].partition);
    }
    return std::move(site_);
  }

 private:
  using Members = std::vector<std::size_t>;  ///< Positions in hosts_, ascending.

  struct Host {
    std::string name;
    std::optional<std::size_t> kind;  ///< A position in kinds_, if the node is described.
    std::uint32_t share_of_total = 0;
    bool future = false;
    bool cloud = false;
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
    const std::vector<std::string> names = expand(record, record.name);
    const std::vector<std::string>& features = kinds_.back().hardware.features;
    count_memberships(record, names.size() * features.size());
    for (const std::string& name : names) {
      const std::size_t position = host_named(name);
      Host& host = hosts_[position];
      host.kind = kinds_.size() - 1;
      host.future = mentions(record.text({"state"}), "future");
      host.cloud = mentions(record.text({"state"}), "cloud");
      for (const std::string& feature : features) with_feature_[feature].push_back(position);
    }
  }

  void append(const SlurmRecord& record, const Members& more, Members& members) {
    count_memberships(record, more.size());
    members.insert(members.end(), more.begin(), more.end());
  }

  void add_node_set(const SlurmRecord& record) {
    Members members = members_of(record);
    append(record, with_feature_[std::string(record.text({"features"}))], members);
    node_sets_[record.name] = std::move(members);
  }

  Members members_of(const SlurmRecord& record) {
    std::string list(trim(record.text({"nodes"})));
    std::ranges::replace(list, ' ', ',');
    // Only scontrol states a total, and then the nodes need not be described.
    const bool has_total = !record.text({"totalcpus"}).empty();
    Members members;
    if (lower_case(list) == "all") {
      count_memberships(record, hosts_.size());
      members.resize(hosts_.size());
      std::iota(members.begin(), members.end(), 0);
      return members;
    }
    if (list.empty()) return members;
    constexpr std::string_view kByFeature = "feature{";
    for (const std::string& name : expand(record, list)) {
      if (const auto set = node_sets_.find(name); set != node_sets_.end()) {
        append(record, set->second, members);
      } else if (name.starts_with(kByFeature) && name.ends_with('}')) {
        const std::size_t length = name.size() - kByFeature.size() - 1;
        append(record, with_feature_[name.substr(kByFeature.size(), length)], members);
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
    if (site_.find(record.name) != nullptr) {
      site_.warnings.push_back(
          fmt::format("{}:{}: partition {} is described again; the first description is used",
                      record.file, record.line, in_quotes(record.name)));
      return;
    }
    if (site_.partitions.size() == kMostSitePartitions) record.fail("more than 2000 partitions");
    SitePartition added = site_partition_in(record, records_, site_.warnings);
    // As in Slurm, the last to claim it is the default.
    for (SitePartition& earlier : site_.partitions) {
      if (added.partition.is_default) earlier.partition.is_default = false;
    }
    Members members = members_of(record);
    for (const std::size_t host : members) {
      hosts_[host].partitions.push_back(site_.partitions.size());
    }
    site_.partitions.push_back(std::move(added));
    socket_limits_.push_back(count_in(record, "MaxCPUsPerSocket"));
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
    // Up to 23.02, scontrol hides the cloud nodes that are powered down.
    const bool hides_cloud = !kinds_.empty() && !records_.setting("resumeprogram").empty();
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
        SitePartition& member_of = site_.partitions[p];
        if (is_new) member_of.partition.groups.push_back(entry->second);
        ++member_of.nodes;
        member_of.cpus += cpus_of_host(host);
        member_of.partition.terms.cloud |= host.cloud || (hides_cloud && !host.kind);
      }
    }
  }

  void find_sharers() {
    using Partitions = std::bitset<kMostSitePartitions>;
    std::vector<Partitions> sharers(site_.partitions.size());
    for (const NodeGroup& group : site_.groups) {
      const std::vector<std::size_t>& partitions = hosts_[positions_[group.name]].partitions;
      Partitions together;
      for (const std::size_t p : partitions) together.set(p);
      for (const std::size_t p : partitions) sharers[p] |= together;
    }
    for (std::size_t p = 0; p < sharers.size(); ++p) {
      for (std::size_t other = 0; other < sharers.size(); ++other) {
        if (other != p && sharers[p][other]) site_.partitions[p].sharers.push_back(other);
      }
    }
  }

  void find_preemption() {
    using enum PreemptionBasis;
    if (site_.preempts_by == nothing || site_.preempts_by == qos) return;
    for (SitePartition& each : site_.partitions) {
      for (const std::size_t other : each.sharers) {
        const SitePartition& neighbour = site_.partitions[other];
        add_preemption(each.partition.terms, {each.priority_tier, each.preemption},
                       {neighbour.priority_tier, neighbour.preemption});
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
  std::map<std::string, Members> with_feature_;
  std::vector<Total> totals_;
  std::vector<std::uint32_t> socket_limits_;  ///< Each partition's MaxCPUsPerSocket.
  std::size_t memberships_ = 0;
};

}  // namespace

const SitePartition* Site::find(std::string_view name) const {
  const auto found = std::ranges::find_if(
      partitions, [&](const SitePartition& each) { return each.partition.name == name; });
  return found != partitions.end() ? &*found : nullptr;
}

const SitePartition* Site::default_partition() const {
  const auto found = std::ranges::find_if(
      partitions, [](const SitePartition& each) { return each.partition.is_default; });
  return found != partitions.end() ? &*found : nullptr;
}

Site describe_site(const SlurmRecords& records, const Accounting& accounting) {
  Site site = SiteBuilder(records).build();
  add_qos(accounting, records.setting("clustername"), site);
  return site;
}

}  // namespace shunt::site
