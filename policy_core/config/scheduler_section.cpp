#include "policy_core/config/scheduler_section.hpp"

#include <ctime>
#include <set>

#include "policy_core/config/job_limits.hpp"
#include "policy_core/config/scheduler_model.hpp"
#include "policy_core/config/scheduler_preemption.hpp"
#include "policy_core/config/value_kinds.hpp"
#include "policy_core/eligibility/host_list.hpp"
#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

constexpr double kLargestWeight = UINT32_MAX;
constexpr double kLargestAmount = 1e20;
constexpr Seconds kLongestPeriod = std::chrono::days{36500};
constexpr std::size_t kMostClosedHosts = 10 * kMostHosts;
constexpr std::size_t kDeepestAccount = 100;
constexpr std::array<std::string_view, Tres::kKinds> kTresKeys{"jobs", "cpus", "nodes", "memory",
                                                               "gpus"};

// Each of these leaves the value as it is if the key is missing.
void take(const SettingReader& section, std::string_view key, bool& value) {
  if (const auto found = section.find(key)) value = found->boolean();
}

void take(const SettingReader& section, std::string_view key, double& value,
          double highest = kLargestWeight) {
  if (const auto found = section.find(key)) value = found->number(0, highest);
}

void take(const SettingReader& section, std::string_view key, std::optional<double>& value) {
  if (const auto found = section.find(key)) value = found->number(0, kLargestWeight);
}

void take(const SettingReader& section, std::string_view key, std::uint32_t& value,
          std::uint32_t lowest = 1) {
  if (const auto found = section.find(key)) {
    value = static_cast<std::uint32_t>(found->integer(lowest, UINT32_MAX));
  }
}

void take(const SettingReader& section, std::string_view key, Seconds& value, double lowest) {
  if (const auto found = section.find(key)) {
    value = found->duration(Seconds{lowest}, kLongestPeriod);
  }
}

/// Slurm keeps accounts and QOS in lower case.
void take(const SettingReader& section, std::string_view key, std::string& value) {
  if (const auto found = section.find(key)) value = lower_case(found->text());
}

Tres read_caps(const SettingReader& entry, std::string_view key) {
  Tres caps = kNoCaps;
  const auto section = entry.find(key);
  if (!section) return caps;
  section->allow_only(kTresKeys);
  for (const Tres::Kind kind : {Tres::jobs, Tres::cpus, Tres::nodes, Tres::gpus}) {
    take(*section, kTresKeys[kind], caps[kind]);
  }
  if (const auto memory = section->find("memory")) {
    const auto megabytes = parse_memory_mb(memory->text());
    if (!megabytes) memory->fail("expected a size such as 2T, found " + in_quotes(memory->text()));
    caps[Tres::memory] = static_cast<double>(*megabytes);
  }
  return caps;
}

Tres read_tres_weights(const SettingReader& section) {
  section.allow_only(std::span(kTresKeys).subspan(1));
  Tres weights;
  for (std::size_t kind = 1; kind < Tres::kKinds; ++kind) {
    take(section, kTresKeys[kind], weights[kind]);
  }
  return weights;
}

PriorityWeights read_priority(const SettingReader& section) {
  section.allow_only(
      {"fairshare", "age", "max_age", "half_life", "multifactor", "decides_preemption"});
  PriorityWeights weights;
  take(section, "fairshare", weights.fairshare, 0);
  take(section, "age", weights.age, 0);
  take(section, "max_age", weights.max_age, 1);
  take(section, "half_life", weights.half_life, 0);
  take(section, "multifactor", weights.multifactor);
  take(section, "decides_preemption", weights.decides_preemption);
  if (!weights.multifactor && (weights.fairshare > 0 || weights.age > 0)) {
    section.require("multifactor").fail("is false, so the weights must be 0");
  }
  return weights;
}

PriorityFactors read_factors(const SettingReader& section) {
  section.allow_only({"job_size", "partition", "qos", "association", "tres", "favor_small",
                      "size_relative_to_time", "fair_tree", "bill_largest", "period", "raw_tres"});
  PriorityFactors factors;
  take(section, "job_size", factors.job_size);
  take(section, "partition", factors.partition);
  take(section, "qos", factors.qos);
  take(section, "association", factors.association);
  if (const auto tres = section.find("tres")) factors.tres = read_tres_weights(*tres);
  take(section, "favor_small", factors.favor_small);
  take(section, "size_relative_to_time", factors.size_relative_to_time);
  take(section, "fair_tree", factors.fair_tree);
  take(section, "bill_largest", factors.bill_largest);
  take(section, "raw_tres", factors.raw_tres);
  take(section, "period", factors.period, 60);
  return factors;
}

BackfillSettings read_backfill(const SettingReader& section) {
  if (section.setting().kind != Setting::Kind::mapping) return {.enabled = section.boolean()};
  section.allow_only({"interval", "window", "resolution", "max_job_test", "max_job_part",
                      "max_job_user", "max_job_user_part", "max_job_assoc", "max_job_start",
                      "reservations", "one_reservation_per_job"});
  BackfillSettings backfill;
  take(section, "interval", backfill.interval, 0);
  take(section, "window", backfill.window, 1);
  take(section, "resolution", backfill.resolution, 0);
  take(section, "max_job_test", backfill.max_job_test);
  take(section, "max_job_part", backfill.max_job_part);
  take(section, "max_job_user", backfill.max_job_user);
  take(section, "max_job_user_part", backfill.max_job_user_part);
  take(section, "max_job_assoc", backfill.max_job_assoc);
  take(section, "max_job_start", backfill.max_job_start);
  take(section, "reservations", backfill.reservations);
  take(section, "one_reservation_per_job", backfill.one_reservation_per_job);
  return backfill;
}

ScheduledPartition read_scheduled_partition(const SettingReader& entry) {
  constexpr std::uint64_t kHighestTier = 65533;
  entry.allow_only({"name", "tier", "job_factor", "qos"});
  ScheduledPartition partition{.name = entry.require("name").text()};
  if (const auto tier = entry.find("tier")) {
    partition.tier = static_cast<std::uint16_t>(tier->integer(0, kHighestTier));
  }
  take(entry, "job_factor", partition.job_factor);
  take(entry, "qos", partition.qos);
  return partition;
}

ScheduledQos read_scheduled_qos(const SettingReader& entry) {
  entry.allow_only({"name", "priority", "usage_factor", "overrides_partition", "total", "per_user",
                    "per_account", "preempts", "preempt_mode", "per_job",
                    "lifts_partition_limits"});
  ScheduledQos qos{.name = lower_case(entry.require("name").text()),
                   .total = read_caps(entry, "total"),
                   .per_user = read_caps(entry, "per_user"),
                   .per_account = read_caps(entry, "per_account")};
  take(entry, "priority", qos.priority);
  take(entry, "usage_factor", qos.usage_factor);
  take(entry, "overrides_partition", qos.overrides_partition);
  read_qos_preemption(entry, qos);
  qos.per_job = read_job_limits(entry);
  take(entry, "lifts_partition_limits", qos.lifts_partition_limits);
  return qos;
}

ScheduledAssociation read_association(const SettingReader& entry, std::string_view parent_key) {
  entry.allow_only({"name", parent_key, "shares", "usage", "priority", "max_jobs", "qos", "total",
                    "per_job", "holds", "partitions", "only_in_partitions"});
  ScheduledAssociation association{.name = entry.require("name").text(),
                                   .total = read_caps(entry, "total")};
  take(entry, parent_key, association.parent);
  if (association.parent == "root") association.parent.clear();
  if (const auto shares = entry.find("shares"); shares && shares->text() == "parent") {
    association.shares.reset();
  } else {
    take(entry, "shares", association.shares);
  }
  take(entry, "usage", association.usage, kLargestAmount);
  take(entry, "priority", association.priority);
  take(entry, "max_jobs", association.max_jobs);
  take(entry, "qos", association.qos);
  association.per_job = read_job_limits(entry);
  for (const std::string& name : words_at(entry, "holds"))
    association.holds.push_back(lower_case(name));
  take(entry, "only_in_partitions", association.only_in_partitions);
  const auto partitions = entry.find("partitions");
  if (!partitions) return association;
  for (const SettingReader& item : partitions->list()) {
    if (parent_key != "account") item.fail("only a user has associations with partitions");
    item.allow_only({"name", "max_jobs", "qos", "total", "per_job", "holds"});
    association.partitions.push_back(read_association(item, parent_key));
  }
  return association;
}

Seconds read_wall_clock(const SettingReader& value) {
  std::tm parts{};
  const char* rest = strptime(value.text().c_str(), "%Y-%m-%dT%H:%M:%S", &parts);
  const int day = parts.tm_mday;
  const std::time_t time = timegm(&parts);
  if (rest == nullptr || *rest != '\0' || parts.tm_mday != day) {
    value.fail("expected a local time such as 2025-03-01T08:00:00, found " +
               in_quotes(value.text()));
  }
  return Seconds{static_cast<double>(time)};
}

ScheduledClosure read_closure(const SettingReader& entry, bool announced) {
  entry.allow_only({"name", "start", "end", "nodes", "partition"});
  ScheduledClosure closure{.start = read_wall_clock(entry.require("start")),
                           .end = read_wall_clock(entry.require("end")),
                           .announced = announced};
  if (closure.end <= closure.start) entry.require("end").fail("is not after 'start'");
  if (const auto name = entry.find("name")) closure.name = name->text();
  if (const auto partition = entry.find("partition")) closure.partition = partition->text();
  if (const auto nodes = entry.find("nodes")) {
    auto hosts = expand_host_list(nodes->text());
    if (!hosts || hosts->empty()) {
      nodes->fail("expected a host list such as \"n[01-16]\", found " + in_quotes(nodes->text()));
    }
    if (!closure.partition.empty()) nodes->fail("cannot stand beside 'partition'");
    closure.hosts = std::move(*hosts);
  }
  return closure;
}

std::vector<SettingReader> items_at(const SettingReader& section, std::string_view key) {
  const auto value = section.find(key);
  return value ? value->list() : std::vector<SettingReader>{};
}

void refuse_repeat(std::set<std::string>& seen, std::string key, const SettingReader& entry) {
  const SettingReader name = entry.require("name");
  if (!seen.insert(std::move(key)).second) name.fail(in_quotes(name.text()) + " is listed twice");
}

void read_associations(const SettingReader& section, SchedulerModel& model) {
  std::map<std::string, std::size_t> depths{{"", 0}};
  for (const SettingReader& entry : items_at(section, "accounts")) {
    ScheduledAssociation& account = model.accounts.emplace_back(read_association(entry, "parent"));
    account.name = lower_case(account.name);
    const auto parent = depths.find(account.parent);
    if (parent == depths.end()) {
      entry.require("parent").fail(in_quotes(account.parent) + " must be listed before it");
    }
    if (parent->second == kDeepestAccount) entry.fail("accounts are nested more than 100 deep");
    if (!depths.emplace(account.name, parent->second + 1).second) {
      entry.require("name").fail(in_quotes(account.name) + " is listed twice");
    }
  }
  std::set<std::string> seen;
  for (const SettingReader& entry : items_at(section, "users")) {
    const auto& user = model.users.emplace_back(read_association(entry, "account"));
    refuse_repeat(seen, user.name + '\n' + user.parent, entry);
  }
}

void read_closures(const SettingReader& section, SchedulerModel& model) {
  std::size_t hosts = 0;
  for (const bool announced : {true, false}) {
    for (const SettingReader& entry : items_at(section, announced ? "reservations" : "downtime")) {
      hosts += model.closures.emplace_back(read_closure(entry, announced)).hosts.size();
      if (hosts > kMostClosedHosts) entry.fail("more than ten million mentions of nodes");
    }
  }
}

SchedulerModel read_scheduler_model(const SettingReader& section) {
  section.allow_only({"factors", "queue_depth", "full_pass_interval", "backfill", "memory",
                      "whole_nodes", "partitions", "qos", "accounts", "users", "reservations",
                      "downtime", "infer_outages", "infer_ceilings", "preemption"});
  SchedulerModel model;
  if (const auto value = section.find("factors")) model.factors = read_factors(*value);
  if (const auto value = section.find("backfill")) model.backfill = read_backfill(*value);
  take(section, "queue_depth", model.queue_depth);
  take(section, "full_pass_interval", model.full_pass_interval, 0);
  take(section, "memory", model.tracks_memory);
  take(section, "whole_nodes", model.whole_nodes);
  take(section, "infer_outages", model.infer_outages);
  take(section, "infer_ceilings", model.infer_ceilings);
  std::set<std::string> names;
  for (const SettingReader& entry : items_at(section, "qos")) {
    refuse_repeat(names, model.qos.emplace_back(read_scheduled_qos(entry)).name, entry);
  }
  read_preemption_section(section, model);
  names.clear();
  for (const SettingReader& entry : items_at(section, "partitions")) {
    refuse_repeat(names, model.partitions.emplace_back(read_scheduled_partition(entry)).name,
                  entry);
  }
  read_associations(section, model);
  read_closures(section, model);
  return model;
}

}  // namespace

void read_scheduler_section(const SettingReader& root, Config& config) {
  if (const auto value = root.find("priority")) config.cluster.priority = read_priority(*value);
  if (const auto value = root.find("scheduler")) {
    config.scheduler = std::make_shared<SchedulerModel>(read_scheduler_model(*value));
    config.cluster.one_reservation_per_job = config.scheduler->backfill.one_reservation_per_job;
  }
}

}  // namespace shunt
