#include "policy_core/eligibility/terms.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "policy_core/eligibility/accounting_limits.hpp"
#include "policy_core/eligibility/supply.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

constexpr std::array<std::string_view, kTermNames.size()> kHarms{
    "a job may get less memory there",
    "a job may get fewer CPUs with its GPUs there",
    "a job may get a different share of its nodes there",
    "more jobs may share a CPU there",
    "a job may be billed more there",
    "a job has more to lose by preemption there",
    "a job may preempt more jobs there",
    "a waiting job counts against more limits on submitted jobs there",
    "a job is more likely to start cloud nodes there",
    "a job may outlast its limit by less there"};

/// By position in Term.
using Worse = std::array<bool, kTermNames.size()>;

bool& flag_of(Worse& worse, Term term) { return worse.at(static_cast<std::size_t>(term)); }

bool is_allowed(const Partition& partition, Term term) {
  return std::ranges::count(partition.allow, term) > 0;
}

bool is_dearer(double price, double at_home) { return price > at_home * (1 + 1e-9); }

/// What holds for every job.
Worse compare_settings(const PartitionTerms& home, const PartitionTerms& other) {
  Worse worse{};
  flag_of(worse, Term::whole_nodes) = (home.exclusive_user && !other.exclusive_user) ||
                                      home.exclusive_topology != other.exclusive_topology;
  flag_of(worse, Term::oversubscription) = other.jobs_per_cpu > home.jobs_per_cpu;
  flag_of(worse, Term::preemption) = other.preemptible > home.preemptible;
  flag_of(worse, Term::preempting) = other.preempts && !home.preempts;
  flag_of(worse, Term::submit_slots) =
      !other.submit_slots.empty() && other.submit_slots != home.submit_slots;
  flag_of(worse, Term::cloud) = other.cloud && !home.cloud;
  flag_of(worse, Term::over_time) = other.over_time < home.over_time;
  return worse;
}

bool has_default_memory(const PartitionLimits& limits, bool with_gpus) {
  return (limits.default_memory_per_node_mb | limits.default_memory_per_cpu_mb |
          (with_gpus ? limits.default_memory_per_gpu_mb : 0)) != 0;
}

/// Without any default, a job has all of its nodes' memory.
bool has_lower_default_memory(const PartitionLimits& home, const PartitionLimits& other) {
  if (!has_default_memory(other, true)) return false;
  return (!has_default_memory(home, false) && has_default_memory(other, false)) ||
         !has_default_memory(home, true) ||
         other.default_memory_per_node_mb < home.default_memory_per_node_mb ||
         other.default_memory_per_cpu_mb < home.default_memory_per_cpu_mb ||
         other.default_memory_per_gpu_mb < home.default_memory_per_gpu_mb;
}

double weight_of(const PartitionTerms& terms, std::string_view resource) {
  if (terms.billing.empty()) return resource == "cpu" ? 1 : 0;
  const auto match = std::ranges::find(terms.billing, resource, &BillingWeight::resource);
  return match == terms.billing.end() ? 0 : match->weight;
}

bool has_higher_weight(const PartitionTerms& home, const PartitionTerms& other) {
  const auto is_higher = [&](std::string_view resource) {
    return is_dearer(weight_of(other, resource), weight_of(home, resource));
  };
  return is_higher("cpu") ||
         std::ranges::any_of(other.billing, is_higher, &BillingWeight::resource);
}

bool gets_less_memory(const PartitionLimits& home, const JobInPartition& at_home,
                      const PartitionLimits& other, const JobInPartition& there) {
  const JobNeeds& needs = there.demand.needs;
  const bool less = there.placement.memory_mb < at_home.placement.memory_mb;
  if (needs.all_memory) return less;
  if ((needs.memory_per_node_mb | needs.memory_per_cpu_mb | needs.memory_per_gpu_mb) != 0) {
    return false;
  }
  const bool gpus = there.demand.gpu() != nullptr;
  if (gpus && home.default_memory_per_gpu_mb != 0 && other.default_memory_per_gpu_mb != 0) {
    return other.default_memory_per_gpu_mb < home.default_memory_per_gpu_mb;
  }
  if (!has_default_memory(home, gpus)) return has_default_memory(other, gpus);
  if (!has_default_memory(other, gpus)) return less && there.placement.memory_mb != 0;
  if (gpus && (home.default_memory_per_gpu_mb | other.default_memory_per_gpu_mb) != 0) return less;
  // Defaults of one kind are compared as they are, however the job happens to be spread.
  if (home.default_memory_per_cpu_mb != 0 && other.default_memory_per_cpu_mb != 0) {
    return other.default_memory_per_cpu_mb < home.default_memory_per_cpu_mb;
  }
  if (home.default_memory_per_node_mb != 0 && other.default_memory_per_node_mb != 0) {
    return other.default_memory_per_node_mb < home.default_memory_per_node_mb;
  }
  return less;
}

bool is_billed_more(const JobInPartition& at_home, const JobInPartition& there) {
  const Bill before = bill_for(at_home);
  const Bill after = bill_for(there);
  const double factor = there.standing.usage_factor;
  const double home_factor = at_home.standing.usage_factor;
  return is_dearer(after.sum * factor, before.sum * home_factor) ||
         is_dearer(after.largest * factor, before.largest * home_factor);
}

/// The least and the most of something that one node of a partition has.
struct Range {
  std::uint64_t least = std::numeric_limits<std::uint64_t>::max();
  std::uint64_t most = 0;
};

template <typename Amount>
Range range_in(const Cluster& cluster, const Partition& partition, Amount amount_of) {
  Range range;
  for (const std::size_t group : partition.groups) {
    const std::uint64_t amount = amount_of(cluster.groups[group]);
    if (amount != 0) range = {std::min(range.least, amount), std::max(range.most, amount)};
  }
  return range;
}

/// Slurm may pick any node of a partition, and not just the one that a search has found.
bool has_other_node_sizes(const Cluster& cluster, const Partition& home, const Partition& other) {
  const Range before = range_in(cluster, home, node_size);
  const Range after = range_in(cluster, other, node_size);
  return after.least < before.least || after.most > before.most;
}

bool has_nodes_with_less_memory(const Cluster& cluster, const Partition& home,
                                const Partition& other) {
  const auto memory = [](const NodeGroup& group) { return group.hardware.memory_mb; };
  return range_in(cluster, other, memory).least < range_in(cluster, home, memory).least;
}

bool takes_more_slots(const Standing& home, const Standing& other) {
  const auto is_new = [&](std::uint32_t qos) {
    return qos != 0 && qos != home.submit_slots[0] && qos != home.submit_slots[1];
  };
  return is_new(other.submit_slots[0]) || is_new(other.submit_slots[1]) ||
         (other.submit_slots[2] != 0 && other.submit_slots[2] != home.submit_slots[2]);
}

}  // namespace

std::string_view harm_of(Term term) { return kHarms.at(static_cast<std::size_t>(term)); }

std::vector<WorseTerm> worse_terms(const Partition& home, const Partition& other) {
  Worse worse = compare_settings(home.terms, other.terms);
  flag_of(worse, Term::memory) = has_lower_default_memory(home.limits, other.limits);
  flag_of(worse, Term::cpus_per_gpu) =
      other.limits.default_cpus_per_gpu < home.limits.default_cpus_per_gpu;
  flag_of(worse, Term::whole_nodes) |= other.limits.exclusive != home.limits.exclusive;
  flag_of(worse, Term::price) = has_higher_weight(home.terms, other.terms);
  std::vector<WorseTerm> found;
  for (std::size_t i = 0; i < worse.size(); ++i) {
    const auto term = static_cast<Term>(i);
    if (!worse.at(i)) continue;
    found.push_back({term, fmt::format("{} than in {}", harm_of(term), in_quotes(home.name)),
                     is_allowed(other, term)});
  }
  return found;
}

std::optional<Term> forbidden_term(const Cluster& cluster, const Partition& home,
                                   const JobInPartition& at_home, const Partition& other,
                                   const JobInPartition& there) {
  const JobNeeds& needs = there.demand.needs;
  Worse worse = compare_settings(home.terms, other.terms);
  flag_of(worse, Term::memory) =
      gets_less_memory(home.limits, at_home, other.limits, there) ||
      (needs.all_memory && has_nodes_with_less_memory(cluster, home, other));
  flag_of(worse, Term::cpus_per_gpu) =
      there.demand.gpu() != nullptr && needs.cpus_per_gpu == 0 && needs.cpus_per_task <= 1 &&
      other.limits.default_cpus_per_gpu < home.limits.default_cpus_per_gpu;
  const bool whole_nodes = needs.exclusive || home.limits.exclusive || other.limits.exclusive;
  const bool whole_nodes_differ =
      whole_nodes && (there.placement.cpus != at_home.placement.cpus ||
                      (!needs.exclusive && other.limits.exclusive != home.limits.exclusive) ||
                      has_other_node_sizes(cluster, home, other));
  flag_of(worse, Term::whole_nodes) |= whole_nodes_differ;
  // To allow other whole nodes is to allow what they cost, but not at higher rates.
  const bool rates_are_higher = has_higher_weight(home.terms, other.terms) ||
                                there.standing.usage_factor > at_home.standing.usage_factor;
  flag_of(worse, Term::price) =
      (!whole_nodes_differ || rates_are_higher) && is_billed_more(at_home, there);
  flag_of(worse, Term::preemption) |= there.standing.preemptible > at_home.standing.preemptible;
  flag_of(worse, Term::preempting) |= there.standing.preempts && !at_home.standing.preempts;
  flag_of(worse, Term::submit_slots) |= takes_more_slots(at_home.standing, there.standing);
  for (std::size_t i = 0; i < worse.size(); ++i) {
    if (worse.at(i) && !is_allowed(other, static_cast<Term>(i))) return static_cast<Term>(i);
  }
  return std::nullopt;
}

std::optional<std::vector<BillingWeight>> parse_billing_weights(std::string_view text) {
  std::vector<BillingWeight> weights;
  const std::string lower = lower_case(text);
  for (const std::string_view item : split(lower, ',')) {
    const std::size_t equals = item.find('=');
    if (equals == std::string_view::npos) return std::nullopt;
    const std::string_view resource = trim(item.substr(0, equals));
    std::string_view number = trim(item.substr(equals + 1));
    const std::size_t unit =
        number.empty() ? std::string_view::npos : std::string_view("kmgtp").find(number.back());
    int power = 0;
    if (unit != std::string_view::npos) {
      number.remove_suffix(1);
      power = static_cast<int>(unit) + (resource == "mem" ? -1 : 1);
    }
    const auto weight = parse_number(number);
    if (resource.empty() || !weight || *weight < 0) return std::nullopt;
    weights.push_back({std::string(resource), std::ldexp(*weight, -10 * power)});
  }
  return weights;
}

void add_preemption(PartitionTerms& terms, Tier own, Tier neighbour) {
  if (neighbour.priority > own.priority) terms.preemptible = own.mode;
  if (own.priority > neighbour.priority && neighbour.mode != Preemption::none)
    terms.preempts = true;
}

}  // namespace shunt
