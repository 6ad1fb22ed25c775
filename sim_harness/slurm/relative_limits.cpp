#include "sim_harness/slurm/relative_limits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/slurm/record_values.hpp"

namespace shunt::site {
namespace {

using TresCounts = std::map<std::string, std::uint64_t, std::less<>>;

TresCounts resources_under(const std::string& qos, const Site& site) {
  std::vector<std::size_t> groups(site.groups.size());
  std::iota(groups.begin(), groups.end(), 0);
  const auto partition = std::ranges::find(site.partitions, qos, &SitePartition::qos);
  if (partition != site.partitions.end()) groups = partition->partition.groups;
  TresCounts totals;
  for (const std::size_t position : groups) {
    const NodeGroup& group = site.groups[position];
    totals["cpu"] += group.cpus;
    totals["node"] += group.hosts.size();
    totals["mem"] += group.nodes * group.hardware.memory_mb;
    for (const auto& [name, type, count] : group.hardware.gres) {
      totals["gres/" + name] += group.nodes * count;
      if (!type.empty()) totals[fmt::format("gres/{}:{}", name, type)] += group.nodes * count;
    }
  }
  return totals;
}

/// A resource whose total is not known is left out.
std::string as_amounts(const SlurmRecord& row, std::string_view percentages,
                       const TresCounts& totals) {
  std::string amounts;
  for (const std::string_view item : split(percentages, ',')) {
    // sacctmgr prints a percentage of memory as if it were megabytes.
    const auto percent = parse_memory_mb(item.substr(item.find('=') + 1));
    if (!percent) row.fail("expected percentages such as cpu=50, found " + in_quotes(item));
    const auto total = totals.find(item.substr(0, item.find('=')));
    if (total == totals.end() || total->second == 0) continue;
    amounts += fmt::format("{}{}={}", amounts.empty() ? "" : ",", total->first,
                           total->second * std::min<std::uint64_t>(*percent, 100) / 100);
  }
  return amounts;
}

}  // namespace

void make_limits_absolute(const Site& site, Accounting& accounting) {
  if (!accounting.qos) return;
  for (SlurmRecord& row : *accounting.qos) {
    if (!mentions(row.text({"flags"}), "relative")) continue;
    const TresCounts totals = resources_under(lower_case(row.text({"name"})), site);
    for (auto& [column, value] : row.values) {
      if (mentions(column, "tres")) value = as_amounts(row, value, totals);
    }
  }
}

}  // namespace shunt::site
