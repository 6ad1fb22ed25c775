#include "sim_harness/slurm/accounting_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <ctime>

#include "policy_core/config/job_limits.hpp"
#include "policy_core/eligibility/host_list.hpp"
#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/duration.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/slurm/flow_map.hpp"
#include "sim_harness/slurm/preemption_text.hpp"
#include "sim_harness/slurm/record_values.hpp"

namespace shunt::site {
namespace {

class AccountingWriter {
 public:
  AccountingWriter(const Accounting& accounting, std::string_view cluster, bool with_limits)
      : with_limits_(with_limits) {
    std::vector<FlowMap> qos;
    std::set<std::string> names;
    for (const SlurmRecord* row : rows_of(accounting.qos, {})) {
      if (names.insert(lower_case(row->text({"name"}))).second) qos.push_back(qos_entry(*row));
    }
    for (const SlurmRecord* row : rows_of(accounting.associations, cluster)) add_association(*row);
    for (const SlurmRecord* row : rows_of(accounting.shares, cluster)) add_shares(*row);
    result.yaml = list_text("qos", qos) + list_text("accounts", account_entries()) +
                  list_text("users", user_entries());
  }

  AccountingText result;

 private:
  struct Member {
    const SlurmRecord* settings = nullptr;
    const SlurmRecord* shares = nullptr;
    std::string parent;
    double usage = 0;
    std::map<std::string_view, const SlurmRecord*> by_partition;
  };

  /// Keeps the association that holds for all partitions, or else the first by partition name,
  /// whatever the order of the rows.
  static void keep_the_first(const SlurmRecord& row, const SlurmRecord*& kept) {
    if (kept == nullptr || row.text({"partition"}) <= kept->text({"partition"})) kept = &row;
  }

  /// The limits on a single job, except those that caps() writes.
  FlowMap job_limits(const SlurmRecord& row) const {
    FlowMap map;
    if (!with_limits_) return map;
    if (const std::string_view wall = row.text({"maxwall"}); !wall.empty()) {
      const auto time = parse_slurm_duration(wall);
      if (!time) row.fail("MaxWall: expected a time such as 2-00:00:00, found " + in_quotes(wall));
      map.raw("max_wall", format_duration(*time));
    }
    for (const auto& [key, column, kind] : kJobLimitKeys) {
      const bool is_cap = AccountingLimit{kind}.is_shared();
      std::vector<std::string_view> items = split(row.text({column}), ',');
      std::erase_if(items, [&](std::string_view item) {
        const bool is_typed = item.starts_with("gres/") && !item.starts_with("gres/gpu=");
        const bool is_read =
            item.starts_with("mem=") || parse_whole_number(item.substr(item.find('=') + 1));
        return !is_read || (is_cap && !is_typed);
      });
      map.text(key, join(items, ","));
    }
    return map;
  }

  FlowMap caps(const SlurmRecord& row, std::initializer_list<std::string_view> jobs,
               std::initializer_list<std::string_view> tres) {
    FlowMap map;
    if (!with_limits_) return map;
    for (const char* name : {"GrpTRESRunMins", "GrpTRESMins", "GrpWall", "MaxTRESRunMinsPU",
                             "MaxTRESRunMinsPA", "LimitFactor"}) {
      if (!row.text({lower_case(name)}).empty()) result.ignored_limits.insert(name);
    }
    map.number("jobs", amount_in(row, jobs), kUnset);
    for (const std::string_view item : split(row.text(tres), ',')) {
      const std::size_t equals = std::min(item.find('='), item.size());
      const std::string name = lower_case(item.substr(0, equals));
      const std::string_view value = item.substr(std::min(equals + 1, item.size()));
      // Large counts are printed with the same suffixes as memory.
      const auto amount = parse_memory_mb(value);
      if (!amount) row.fail("expected limits such as cpu=64,mem=1T, found " + in_quotes(item));
      const std::string_view key = name == "cpu"        ? "cpus"
                                   : name == "node"     ? "nodes"
                                   : name == "gres/gpu" ? "gpus"
                                                        : "";
      if (name == "mem") {
        map.raw("memory", *amount == 0 ? "0" : format_memory(*amount));
      } else if (const auto count = parse_whole_number(value); count && !key.empty()) {
        map.raw(key, std::to_string(std::min<std::uint64_t>(*count, UINT32_MAX)));
      } else {
        result.ignored_limits.insert(printable(item.substr(0, key.empty() ? equals : item.size())));
      }
    }
    return map;
  }

  FlowMap qos_entry(const SlurmRecord& row) {
    if (row.text({"name"}).empty()) row.fail("a QOS without a name");
    const double priority = amount_in(row, {"priority"}, 0);
    result.highest_qos_priority = std::max(result.highest_qos_priority, priority);
    return FlowMap()
        .text("name", row.text({"name"}))
        .number("priority", priority, 0)
        .number("usage_factor", amount_in(row, {"usagefactor"}, 1), 1)
        .raw("overrides_partition", mentions(row.text({"flags"}), "overpartqos") ? "true" : "")
        .raw("preempts", preempted_qos_list(row))
        .raw("preempt_mode", preempt_mode_word(row.text({"preemptmode"})))
        // The flags are PartitionTimeLimit, PartitionMinNodes and PartitionMaxNodes.
        .raw("lifts_partition_limits", mentions(row.text({"flags"}), "partition") ? "true" : "")
        .map("total", caps(row, {"grpjobs"}, {"grptres"}))
        .map("per_user", caps(row, {"maxjobspu", "maxjobs"}, {"maxtrespu"}))
        .map("per_job", job_limits(row))
        .map("per_account", caps(row, {"maxjobspa"}, {"maxtrespa"}));
  }

  Member& member_for(const SlurmRecord& row) {
    const std::string account = lower_case(row.text({"account"}));
    if (account.empty()) row.fail("an association without an account");
    const std::string_view user = row.text({"user"});
    Member& of_account = accounts_[account];
    return user.empty() ? of_account : users_[{account, std::string(user)}];
  }

  /// A user's associations with single partitions have limits of their own, but count as one for
  /// fair share.
  void add_association(const SlurmRecord& row) {
    Member& member = member_for(row);
    keep_the_first(row, member.settings);
    if (row.text({"user"}).empty()) {
      member.parent = lower_case(row.text({"parentname", "parname"}));
      follow_indentation(row, member);
    } else if (!row.text({"partition"}).empty()) {
      member.by_partition[row.text({"partition"})] = &row;
    }
  }

  /// sshare, and sacctmgr with `tree`, indent each account below its parent.
  void follow_indentation(const SlurmRecord& row, Member& account) {
    const auto depth = static_cast<std::size_t>(amount_in(row, {"depth"}, 0));
    while (!path_.empty() && path_.back().first >= depth) path_.pop_back();
    if (account.parent.empty() && !path_.empty()) account.parent = path_.back().second;
    path_.emplace_back(depth, lower_case(row.text({"account"})));
  }

  void add_shares(const SlurmRecord& row) {
    Member& member = member_for(row);
    keep_the_first(row, member.shares);
    if (!row.text({"user"}).empty()) {
      if (counted_.emplace(&member, row.text({"partition"}), row.text({"rawusage"})).second) {
        member.usage += amount_in(row, {"rawusage"}, 0);
      }
      return;
    }
    follow_indentation(row, member);
  }

  FlowMap& add_limits(const SlurmRecord& row, FlowMap& entry) {
    std::vector<std::string> held;
    for (const std::string_view name : split(row.text({"qos"}), ','))
      held.push_back(yaml_text(name));
    return entry.text("qos", row.text({"defqos"}))
        .number("max_jobs", with_limits_ ? amount_in(row, {"maxjobs"}) : kUnset, kUnset)
        .map("total", caps(row, {"grpjobs"}, {"grptres"}))
        .map("per_job", job_limits(row))
        .list("holds", held);
  }

  FlowMap member_entry(std::string_view name, std::string_view parent_key, std::string_view parent,
                       const Member& member) {
    FlowMap entry;
    entry.text("name", name).text(parent_key, parent == "root" ? "" : parent);
    const SlurmRecord* row = member.shares != nullptr ? member.shares : member.settings;
    const std::string_view column = member.shares != nullptr ? "rawshares" : "share";
    if (row != nullptr && row->text({column}) == "parent") {
      entry.raw("shares", "parent");
    } else if (row != nullptr) {
      entry.number("shares", amount_in(*row, {column}, 1), 1);
    }
    entry.number("usage", member.usage, 0);
    if (member.settings == nullptr) return entry;
    const SlurmRecord& settings = *member.settings;
    const double priority = amount_in(settings, {"priority"});
    result.highest_association_priority = std::max(result.highest_association_priority, priority);
    entry.number("priority", priority, kUnset);
    const bool holds_everywhere = settings.text({"partition"}).empty();
    if (holds_everywhere) add_limits(settings, entry);
    std::vector<std::string> partitions;
    for (const auto& [partition, own] : member.by_partition) {
      partitions.push_back(add_limits(*own, FlowMap().text("name", partition)).yaml());
    }
    return entry.list("partitions", partitions)
        .raw("only_in_partitions", holds_everywhere ? "" : "true");
  }

  std::vector<FlowMap> account_entries() {
    std::multimap<std::string_view, std::string_view> children;
    for (const auto& [name, account] : accounts_) {
      const bool known = accounts_.contains(account.parent);
      if (name != "root") children.emplace(known ? std::string_view(account.parent) : "root", name);
    }
    std::vector<FlowMap> entries;
    std::vector<std::string_view> order{"root"};
    for (std::size_t i = 0; i < order.size(); ++i) {
      const std::string_view parent = order[i];
      const auto [first, last] = children.equal_range(parent);
      for (auto child = first; child != last; ++child) {
        order.push_back(child->second);
        entries.push_back(
            member_entry(child->second, "parent", parent, accounts_.find(child->second)->second));
      }
    }
    if (const auto root = accounts_.find("root"); root != accounts_.end()) {
      entries.insert(entries.begin(), member_entry("root", "parent", {}, root->second));
    }
    std::ranges::sort(order);
    for (const auto& [name, account] : accounts_) {
      if (std::ranges::binary_search(order, std::string_view(name))) continue;
      (account.settings != nullptr ? account.settings : account.shares)
          ->fail("the parents of " + in_quotes(name) + " form a circle");
    }
    return entries;
  }

  std::vector<FlowMap> user_entries() {
    std::vector<FlowMap> entries;
    entries.reserve(users_.size());
    for (const auto& [names, user] : users_) {
      entries.push_back(member_entry(names.second, "account", names.first, user));
    }
    return entries;
  }

  bool with_limits_;
  std::map<std::string, Member, std::less<>> accounts_;
  std::map<std::pair<std::string, std::string>, Member> users_;  ///< By account and user.
  std::set<std::tuple<const Member*, std::string_view, std::string_view>> counted_;
  /// From the root to the account that was last shown, each with its indentation.
  std::vector<std::pair<std::size_t, std::string>> path_;
};

/// A time as the configuration takes it; nothing for one that is not known yet.
std::optional<std::string> wall_clock_in(const SlurmRecord& row,
                                         std::initializer_list<std::string_view> keys) {
  const std::string text(row.text(keys));
  if (text.empty() || text == "Unknown" || text == "None") return std::nullopt;
  std::tm parts{};
  const char* rest = strptime(text.c_str(), "%Y-%m-%dT%H:%M:%S", &parts);
  if (rest == nullptr || *rest != '\0') {
    row.fail("expected a time such as 2025-03-01T08:00:00, found " + in_quotes(text) +
             "; unset SLURM_TIME_FORMAT");
  }
  return text;
}

std::string wall_clock_now() {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  std::array<char, 32> text{};
  std::strftime(text.data(), text.size(), "%Y-%m-%dT%H:%M:%S", localtime_r(&now, &parts));
  return text.data();
}

std::string reservations_text(const std::vector<const SlurmRecord*>& rows,
                              std::set<std::string>& left_out) {
  std::vector<FlowMap> entries;
  std::set<std::pair<std::string_view, std::string>> seen;
  for (const SlurmRecord* row : rows) {
    const std::string_view name = row->name.empty() ? row->text({"name"}) : row->name;
    const auto start = wall_clock_in(*row, {"starttime", "timestart"});
    const auto end = wall_clock_in(*row, {"endtime", "timeend"});
    const std::string_view nodes = row->text({"nodes", "nodename"});
    if (!start || !end || *end <= *start || seen.contains({name, *start})) continue;
    if (nodes.empty() || mentions(row->text({"flags"}), "time_float")) {
      left_out.emplace(printable(name));
      continue;
    }
    if (!expand_host_list(nodes)) row->fail(in_quotes(nodes) + " is not a host list");
    seen.emplace(name, *start);
    entries.push_back(FlowMap().text("name", name).text("start", *start).text("end", *end));
    entries.back().text("nodes", nodes == "ALL" ? "" : nodes);
  }
  for (const auto& [name, start] : seen) left_out.erase(printable(name));
  return list_text("reservations", entries);
}

std::string downtime_text(const std::vector<const SlurmRecord*>& rows) {
  std::map<std::pair<std::string, std::string>, std::vector<std::string>> hosts_by_time;
  const std::string now = wall_clock_now();
  for (const SlurmRecord* row : rows) {
    const std::string_view node = row->text({"nodename"});
    const auto start = wall_clock_in(*row, {"timestart"});
    const std::string end = wall_clock_in(*row, {"timeend"}).value_or(now);
    // A node that is off to save power starts when a job needs it.
    const std::string_view state = row->text({"state"});
    const bool asleep = mentions(state, "power") && !mentions(state, "drain") &&
                        !lower_case(state).starts_with("down");
    if (node.empty() || !start || end <= *start || asleep) continue;
    hosts_by_time[{*start, end}].emplace_back(node);
  }
  std::vector<FlowMap> entries;
  for (auto& [times, hosts] : hosts_by_time) {
    std::ranges::sort(hosts);
    entries.push_back(FlowMap().text("start", times.first).text("end", times.second));
    entries.back().text("nodes", compress_host_list(hosts));
  }
  return list_text("downtime", entries);
}

}  // namespace

AccountingText accounting_text(const Accounting& accounting, std::string_view cluster,
                               bool with_limits) {
  return AccountingWriter(accounting, cluster, with_limits).result;
}

std::string closures_text(const SlurmRecords& records, const Accounting& accounting,
                          std::set<std::string>& left_out) {
  const std::string_view cluster = records.setting("clustername");
  std::vector<const SlurmRecord*> reservations = rows_of(accounting.reservations, cluster);
  for (const SlurmRecord& record : records.records()) {
    if (record.kind == SlurmRecord::Kind::reservation) reservations.push_back(&record);
  }
  return reservations_text(reservations, left_out) +
         downtime_text(rows_of(accounting.events, cluster));
}

}  // namespace shunt::site
