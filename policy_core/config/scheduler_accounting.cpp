#include <map>

#include "policy_core/config/job_limits.hpp"
#include "policy_core/config/scheduler_keys.hpp"
#include "policy_core/eligibility/resource_text.hpp"

namespace shunt {
namespace {

constexpr double kLargestUsage = 1e20;
constexpr std::size_t kDeepestAccount = 100;

struct RunningLimits {
  Tres most = kNoCaps;
};

template <Tres::Kind Kind>
void read_running_limit(const SettingReader& value, RunningLimits& limits) {
  limits.most[Kind] = AmountValue::read(value);
}

void read_memory_limit(const SettingReader& value, RunningLimits& limits) {
  const auto megabytes = parse_memory_mb(value.text());
  if (!megabytes) value.fail("expected a size such as 2T, found " + in_quotes(value.text()));
  limits.most[Tres::memory] = static_cast<double>(*megabytes);
}

/// In the order of Tres::Kind.
constexpr std::array<Key<RunningLimits>, Tres::kKinds> kRunningLimitKeys{{
    {{"jobs", "unlimited", "The most jobs that may run at once."}, read_running_limit<Tres::jobs>},
    {{"cpus", "unlimited", "The most CPUs that those jobs may hold together."},
     read_running_limit<Tres::cpus>},
    {{"nodes", "unlimited", "The most nodes that they may hold."}, read_running_limit<Tres::nodes>},
    {{"memory", "unlimited", "The most memory that they may hold."}, read_memory_limit},
    {{"gpus", "unlimited", "The most GPUs that they may hold."}, read_running_limit<Tres::gpus>},
}};

struct RunningLimitsValue {
  static Tres read(const SettingReader& section) {
    return read_mapping(kRunningLimitKeys, section).most;
  }
};

struct QosListValue {
  static std::vector<std::string> read(const SettingReader& list) {
    std::vector<std::string> names;
    for (const SettingReader& name : list.list()) names.push_back(LowerNameValue::read(name));
    return names;
  }
};

constexpr std::array kQosKeys{
    key_for<LowerNameValue, &ScheduledQos::name>({"name", "required", "The name of the QOS."}),
    key_for<AmountValue, &ScheduledQos::priority>({"priority", "0", "Its `Priority`."}),
    key_for<AmountValue, &ScheduledQos::usage_factor>(
        {"usage_factor", "1",
         "What its jobs' usage is multiplied by for fair share (`UsageFactor`)."}),
    key_for<RunningLimitsValue, &ScheduledQos::total>(
        {"total", "unlimited",
         "Limits on running jobs, for all its jobs together (`GrpJobs`, `GrpTRES`)."}),
    key_for<RunningLimitsValue, &ScheduledQos::per_user>(
        {"per_user", "unlimited",
         "Limits on running jobs, for each user (`MaxJobsPU`, `MaxTRESPU`)."}),
    key_for<RunningLimitsValue, &ScheduledQos::per_account>(
        {"per_account", "unlimited",
         "Limits on running jobs, for each account (`MaxJobsPA`, `MaxTRESPA`)."}),
    key_for<JobLimitsValue, &ScheduledQos::per_job>(
        {"per_job", "unlimited", "A mapping with the keys under Limits on one job."}),
    key_for<FlagValue, &ScheduledQos::overrides_partition>(
        {"overrides_partition", "`false`",
         "`true` if its limits go before those of the partition's QOS (the flag `OverPartQOS`)."}),
    key_for<FlagValue, &ScheduledQos::lifts_partition_limits>(
        {"lifts_partition_limits", "`false`",
         "`true` if it has the flag `PartitionTimeLimit`, `PartitionMinNodes` or "
         "`PartitionMaxNodes`."}),
    key_for<QosListValue, &ScheduledQos::preempts>(
        {"preempts", "none", "A YAML list of the QOS whose jobs its own may preempt (`Preempt`)."}),
    key_for<PreemptionValue, &ScheduledQos::preempt_mode>(
        {"preempt_mode", "the `mode` under Preemption",
         "What becomes of its own jobs when they are preempted (`PreemptMode`)."}),
};

struct SharesValue {
  static std::optional<double> read(const SettingReader& value) {
    if (value.text() == "parent") return std::nullopt;
    return AmountValue::read(value);
  }
};

struct UsageValue {
  static double read(const SettingReader& value) { return value.number(0, kLargestUsage); }
};

struct ParentValue {
  static std::string read(const SettingReader& value) {
    const std::string account = LowerNameValue::read(value);
    return account == "root" ? "" : account;
  }
};

/// The keys of every association, also of a user's with a single partition.
constexpr std::array kAnyAssociationKeys{
    key_for<VerbatimValue, &ScheduledAssociation::name>(
        {"name", "required", "The name of the account or the user."}),
    key_for<AmountValue, &ScheduledAssociation::max_jobs>(
        {"max_jobs", "the parent's", "The most jobs that a user may run at once (`MaxJobs`)."}),
    key_for<LowerNameValue, &ScheduledAssociation::qos>(
        {"qos", "the parent's", "The QOS of a job that names none (`DefaultQOS`)."}),
    key_for<LowerNamesValue, &ScheduledAssociation::holds>(
        {"holds", "not known", "The QOS that the association may use (`QOS`)."}),
    key_for<RunningLimitsValue, &ScheduledAssociation::total>(
        {"total", "unlimited",
         "Limits on running jobs, for all its jobs together (`GrpJobs`, `GrpTRES`)."}),
    key_for<JobLimitsValue, &ScheduledAssociation::per_job>(
        {"per_job", "the parent's", "A mapping with the keys under Limits on one job."}),
};

struct PartitionAssociationsValue {
  static std::vector<ScheduledAssociation> read(const SettingReader& list) {
    std::vector<ScheduledAssociation> associations;
    for (const SettingReader& entry : list.list()) {
      associations.push_back(read_mapping(kAnyAssociationKeys, entry));
    }
    return associations;
  }
};

constexpr auto kParentKey = key_for<ParentValue, &ScheduledAssociation::parent>(
    {"parent", "`root`", "For an account: its parent, which must be listed before it."});
constexpr auto kAccountKey = key_for<ParentValue, &ScheduledAssociation::parent>(
    {"account", "`root`", "For a user: the account. A user has one entry for each account."});

constexpr std::array kAccountOrUserKeys{
    key_for<SharesValue, &ScheduledAssociation::shares>(
        {"shares", "1", "A number of shares, or `parent` (`Fairshare`)."}),
    key_for<UsageValue, &ScheduledAssociation::usage>(
        {"usage", "0",
         "`RawUsage` in `sshare` at the end of the log. The replay takes off what the log's own "
         "jobs added."}),
    key_for<AmountValue, &ScheduledAssociation::priority>(
        {"priority", "the parent's", "The association's `Priority`."}),
    key_for<PartitionAssociationsValue, &ScheduledAssociation::partitions>(
        {"partitions", "none",
         "For a user: a list of associations with single partitions. Each has the partition's "
         "`name`, and may have `max_jobs`, `qos`, `holds`, `total` and `per_job`. For fair share "
         "they count as one."}),
    key_for<FlagValue, &ScheduledAssociation::only_in_partitions>(
        {"only_in_partitions", "`false`",
         "`true` if the user has no association for any other partition."}),
};

using AssociationKeys = std::vector<Key<ScheduledAssociation>>;

AssociationKeys association_keys_with(std::initializer_list<Key<ScheduledAssociation>> parents) {
  AssociationKeys keys(kAnyAssociationKeys.begin(), kAnyAssociationKeys.end());
  keys.insert(keys.begin() + 1, parents);
  keys.insert(keys.end(), kAccountOrUserKeys.begin(), kAccountOrUserKeys.end());
  return keys;
}

}  // namespace

void read_qos_list(const SettingReader& list, SchedulerModel& model) {
  model.qos = NamedListValue<kQosKeys>::read(list);
}

void read_accounts(const SettingReader& list, SchedulerModel& model) {
  const AssociationKeys keys = association_keys_with({kParentKey});
  std::map<std::string, std::size_t> depths{{"", 0}};
  for (const SettingReader& entry : list.list()) {
    auto& account = model.accounts.emplace_back(read_mapping(std::span(keys), entry));
    if (!account.partitions.empty()) {
      entry.require("partitions").list()[0].fail("only a user has associations with partitions");
    }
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
}

void read_users(const SettingReader& list, SchedulerModel& model) {
  const AssociationKeys keys = association_keys_with({kAccountKey});
  std::set<std::pair<std::string, std::string>> seen;
  for (const SettingReader& entry : list.list()) {
    const auto& user = model.users.emplace_back(read_mapping(std::span(keys), entry));
    if (!seen.emplace(user.name, user.parent).second) {
      entry.require("name").fail(in_quotes(user.name) + " is listed twice");
    }
  }
}

KeyGroup qos_keys() {
  return {
      "QOS",
      "These keys stand in an entry of `scheduler.qos`. The values come from `sacctmgr show qos`.",
      "Default", help_of(kQosKeys)};
}

KeyGroup association_keys() {
  return {"Accounts and users",
          "These keys stand in an entry of `scheduler.accounts` or `scheduler.users`. The values "
          "come from `sacctmgr show assoc` and `sshare`. An account or a user that is not listed "
          "has one share.",
          "Default", help_of(association_keys_with({kParentKey, kAccountKey}))};
}

KeyGroup running_limit_keys() {
  return {"Limits on running jobs", "These keys stand under `total`, `per_user` and `per_account`.",
          "Default", help_of(kRunningLimitKeys)};
}

}  // namespace shunt
