#include "policy_core/eligibility/accounting_limits.hpp"

#include <algorithm>
#include <cmath>

namespace shunt {
namespace {

/// Slurm holds maximums against what a job is given, and minimums against what it asks for.
enum class Bound : std::uint8_t { asked, given };

class Usage {
 public:
  explicit Usage(const JobInPartition& placed)
      : demand_(placed.demand), placement_(placed.placement), billing_(placed.billing) {}

  double of(std::string_view resource, Bound bound) const {
    if (resource != "billing") return static_cast<double>(count(resource, bound));
    return bound == Bound::given ? bill(bound).sum : bill(bound).largest;
  }

  Bill bill(Bound bound) const {
    if (billing_.empty()) return {of("cpu", bound), of("cpu", bound)};
    Bill bill;
    double by_type = 0;  // Each GPU is of one type only.
    for (const auto& [name, weight] : billing_) {
      const double term = weight * static_cast<double>(count(name, bound));
      if (name.starts_with("gres/gpu:")) {
        by_type = std::max(by_type, term);
      } else {
        bill.sum += term;
      }
      bill.largest = std::max(bill.largest, term);
    }
    bill.sum += by_type;
    return bill;
  }

 private:
  std::uint64_t count(std::string_view resource, Bound bound) const {
    const bool given = bound == Bound::given;
    if (resource == kJobResource) return 1;
    if (resource == "cpu") return given ? placement_.cpus : demand_.cpus();
    if (resource == "node") return given ? placement_.nodes : std::max(demand_.needs.min_nodes, 1U);
    if (resource == "mem") return given ? placement_.memory_mb : demand_.least_memory_per_node();
    return resource.starts_with("gres/") ? count_gres(resource.substr(5), given) : 0;
  }

  std::uint64_t count_gres(std::string_view resource, bool given) const {
    const std::string_view name = resource.substr(0, resource.find(':'));
    const std::string_view type = resource.substr(std::min(resource.size(), name.size() + 1));
    std::uint64_t total = given && name == kGpu ? placement_.whole_node_gpus : 0;
    for (const GresDemand& asked : demand_.gres()) {
      // A request for any type may be given this one.
      const bool counts = type.empty() || asked.type == type || (given && asked.type.empty());
      if (asked.name != name || !counts) continue;
      total = std::max(total,
                       demand_.total_of(asked, count("node", given ? Bound::given : Bound::asked)));
    }
    return total;
  }

  const Demand& demand_;
  const NodeChoice& placement_;
  std::span<const BillingWeight> billing_;
};

bool is_overridden(const AccountingLimit& limit, const Standing& standing, std::size_t source) {
  for (std::size_t earlier = 0; earlier < source; ++earlier) {
    for (const AccountingLimit& other : standing.limits[earlier]) {
      if (other.kind == limit.kind && other.resource == limit.resource) return true;
    }
  }
  return false;
}

double used_by_others(const AccountingLimit& limit, const Standing& standing, std::size_t source) {
  if (source >= standing.used_by_user.size()) return limit.used;
  for (const auto& entries : {standing.used_by_user[source], standing.used_by_account[source]}) {
    for (const AccountingLimit& entry : entries) {
      if (entry.kind == limit.kind && entry.resource == limit.resource) return entry.used;
    }
  }
  return limit.used;
}

}  // namespace

Bill bill_for(const JobInPartition& placed) { return Usage(placed).bill(Bound::given); }

Allowance allowance_for(const JobInPartition& placed) {
  using Kind = AccountingLimit::Kind;
  const Standing& standing = placed.standing;
  const Usage usage(placed);
  Allowance allowance;
  for (std::size_t source = 0; source < standing.limits.size(); ++source) {
    for (const AccountingLimit& limit : standing.limits[source]) {
      if (is_overridden(limit, standing, source)) continue;
      const bool is_minimum = limit.kind == Kind::at_least;
      const bool is_tres = limit.resource != kJobResource;
      double used = usage.of(limit.resource, is_minimum ? Bound::asked : Bound::given);
      const double taken = used_by_others(limit, standing, source);
      if (limit.limits_time()) {
        if (is_tres) used *= std::max(standing.usage_factor, 1.0);
        if (used <= 0) continue;
        allowance.max_time =
            std::min(allowance.max_time, Seconds{60 * std::floor(limit.amount / used)});
        if (limit.is_shared()) {
          allowance.budget =
              std::min(allowance.budget, Seconds{60 * (limit.amount - taken) / used});
        }
        continue;
      }
      // Slurm divides by the nodes asked for, not by those that the job will need.
      if (limit.kind == Kind::per_node) used /= std::max(placed.demand.needs.min_nodes, 1U);
      const bool scaled = is_tres && source + 1 == standing.limits.size();
      const double amount = limit.amount * (scaled ? standing.limit_factor : 1);
      if (is_minimum ? used < amount : used > amount) return {.broken = &limit};
      if (limit.is_shared() && used > 0 && used + taken > amount) allowance.full = true;
    }
  }
  return allowance;
}

}  // namespace shunt
