#include "policy_core/config/scheduler_section.hpp"

#include <ctime>

#include "policy_core/config/job_limits.hpp"
#include "policy_core/config/scheduler_keys.hpp"
#include "policy_core/eligibility/host_list.hpp"

namespace shunt {
namespace {

constexpr std::size_t kMostClosedHosts = 10 * kMostHosts;
constexpr std::uint64_t kHighestTier = 65533;

using JobCountValue = CountValue<1, UINT32_MAX>;

constexpr std::array kBackfillKeys{
    key_for<PeriodValue<0>, &BackfillSettings::interval>(
        {"interval", "`30s`",
         "How often backfill runs (`bf_interval`). With 0, it runs whenever a job arrives or "
         "ends."}),
    key_for<PeriodValue<1>, &BackfillSettings::window>(
        {"window", "`1d`", "How far ahead backfill plans (`bf_window`)."}),
    key_for<PeriodValue<0>, &BackfillSettings::resolution>(
        {"resolution", "`60s`",
         "The step to which it rounds the times in its plan (`bf_resolution`)."}),
    key_for<JobCountValue, &BackfillSettings::max_job_test>(
        {"max_job_test", "500",
         "The most jobs that one run of backfill tests. A job counts once for each of its "
         "partitions (`bf_max_job_test`)."}),
    key_for<JobCountValue, &BackfillSettings::max_job_part>(
        {"max_job_part", "unlimited",
         "The most jobs that it tests in one partition (`bf_max_job_part`)."}),
    key_for<JobCountValue, &BackfillSettings::max_job_user>(
        {"max_job_user", "unlimited",
         "The most jobs that it tests of one user (`bf_max_job_user`)."}),
    key_for<JobCountValue, &BackfillSettings::max_job_user_part>(
        {"max_job_user_part", "unlimited",
         "The most jobs that it tests of one user in one partition (`bf_max_job_user_part`)."}),
    key_for<JobCountValue, &BackfillSettings::max_job_assoc>(
        {"max_job_assoc", "unlimited",
         "The most jobs that it tests of one association (`bf_max_job_assoc`)."}),
    key_for<JobCountValue, &BackfillSettings::max_job_start>(
        {"max_job_start", "unlimited", "The most jobs that one run starts (`bf_max_job_start`)."}),
    key_for<JobCountValue, &BackfillSettings::reservations>(
        {"reservations", "unlimited",
         "The most jobs in each partition for which it reserves nodes "
         "(`bf_job_part_count_reserve`)."}),
    key_for<FlagValue, &BackfillSettings::one_reservation_per_job>(
        {"one_reservation_per_job", "`false`",
         "`true` if it reserves nodes for a job in only one of the job's partitions "
         "(`bf_one_resv_per_job`)."}),
};

struct BackfillValue {
  static BackfillSettings read(const SettingReader& value) {
    if (value.setting().kind != Setting::Kind::mapping) return {.enabled = value.boolean()};
    return read_mapping(kBackfillKeys, value);
  }
};

struct TierValue {
  static std::uint16_t read(const SettingReader& value) {
    return static_cast<std::uint16_t>(value.integer(0, kHighestTier));
  }
};

constexpr std::array kScheduledPartitionKeys{
    key_for<VerbatimValue, &ScheduledPartition::name>(
        {"name", "required", "The partition's name."}),
    key_for<TierValue, &ScheduledPartition::tier>(
        {"tier", "1",
         "Jobs in a partition of a higher tier are scheduled first (`PriorityTier`)."}),
    key_for<AmountValue, &ScheduledPartition::job_factor>(
        {"job_factor", "1", "The partition's part in a job's priority (`PriorityJobFactor`)."}),
    key_for<LowerNameValue, &ScheduledPartition::qos>(
        {"qos", "none", "The partition's own QOS, whose limits hold for all its jobs (`QOS`)."}),
};

struct WallClockValue {
  static Seconds read(const SettingReader& value) {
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
};

struct ClosedHostsValue {
  static std::vector<std::string> read(const SettingReader& value) {
    auto hosts = expand_host_list(value.text());
    if (!hosts || hosts->empty()) {
      value.fail("expected a host list such as \"n[01-16]\", found " + in_quotes(value.text()));
    }
    return std::move(*hosts);
  }
};

constexpr std::array kClosureKeys{
    key_for<VerbatimValue, &ScheduledClosure::name>(
        {"name", "none", "A reservation's name, as in the log's column `Reservation`."}),
    key_for<WallClockValue, &ScheduledClosure::start>(
        {"start", "required", "When it begins, in local time, such as `2026-03-01T08:00:00`."}),
    key_for<WallClockValue, &ScheduledClosure::end>({"end", "required", "When it ends."}),
    key_for<ClosedHostsValue, &ScheduledClosure::hosts>(
        {"nodes", "all nodes", "The nodes that it takes, as a host list."}),
    key_for<VerbatimValue, &ScheduledClosure::partition>(
        {"partition", "none", "In place of `nodes`: the partition whose nodes it takes."}),
};

template <bool Announced>
void read_closures(const SettingReader& list, SchedulerModel& model) {
  std::size_t hosts = 0;
  for (const ScheduledClosure& earlier : model.closures) hosts += earlier.hosts.size();
  for (const SettingReader& entry : list.list()) {
    ScheduledClosure& closure = model.closures.emplace_back(read_mapping(kClosureKeys, entry));
    closure.announced = Announced;
    if (closure.end <= closure.start) entry.require("end").fail("is not after 'start'");
    if (!closure.hosts.empty() && !closure.partition.empty()) {
      entry.require("nodes").fail("cannot stand beside 'partition'");
    }
    hosts += closure.hosts.size();
    if (hosts > kMostClosedHosts) entry.fail("more than ten million mentions of nodes");
  }
}

constexpr std::array kSchedulerKeys{
    Key<SchedulerModel>{{"factors", "", "A mapping with the keys under Priority factors."},
                        read_factors},
    key_for<BackfillValue, &SchedulerModel::backfill>(
        {"backfill", "`true`",
         "A mapping with the keys under Backfill, or `false` for a site without backfill."}),
    Key<SchedulerModel>{{"preemption", "", "A mapping with the keys under Preemption."},
                        read_preemption},
    key_for<JobCountValue, &SchedulerModel::queue_depth>(
        {"queue_depth", "100",
         "How many jobs Slurm tries to start whenever a job arrives or ends "
         "(`default_queue_depth`)."}),
    key_for<PeriodValue<0>, &SchedulerModel::full_pass_interval>(
        {"full_pass_interval", "`60s`",
         "How often Slurm tries the whole queue (`sched_interval`)."}),
    key_for<FlagValue, &SchedulerModel::tracks_memory>(
        {"memory", "`true`",
         "`false` if memory is not a consumable resource (`SelectTypeParameters`)."}),
    key_for<FlagValue, &SchedulerModel::whole_nodes>(
        {"whole_nodes", "`false`",
         "`true` if every job gets whole nodes (`SelectType=select/linear`)."}),
    key_for<NamedListValue<kScheduledPartitionKeys>, &SchedulerModel::partitions>(
        {"partitions", "none", "A list, with the keys under Priority of a partition."}),
    Key<SchedulerModel>{{"qos", "none", "A list, with the keys under QOS."}, read_qos_list},
    Key<SchedulerModel>{{"accounts", "none", "A list, with the keys under Accounts and users."},
                        read_accounts},
    Key<SchedulerModel>{{"users", "none", "A list, with the keys under Accounts and users."},
                        read_users},
    Key<SchedulerModel>{{"reservations", "none",
                         "A list, with the keys under Reservations and downtime. A job that would "
                         "run into a reservation is held back."},
                        read_closures<true>},
    Key<SchedulerModel>{{"downtime", "none",
                         "A list, with the same keys. Downtime comes unannounced, so no job is "
                         "held back before it."},
                        read_closures<false>},
    key_for<FlagValue, &SchedulerModel::infer_ceilings>(
        {"infer_ceilings", "`true`",
         "With `false`, the replay does not infer limits on each user's running jobs from the "
         "log."}),
    key_for<FlagValue, &SchedulerModel::infer_outages>(
        {"infer_outages", "`true`",
         "With `false`, the replay does not infer outages from the log."}),
};

SchedulerModel read_scheduler_model(const SettingReader& section) {
  SchedulerModel model = read_mapping(kSchedulerKeys, section);
  if (model.preemption.by == PreemptionSettings::Basis::qos && !model.qos.empty()) {
    set_preemption_levels(model.qos, section.require("qos"));
  }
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

std::vector<KeyGroup> scheduler_key_groups() {
  return {
      priority_keys(),
      {"Scheduler",
       "These keys stand under `scheduler`. They describe your Slurm to a replay with `--scheduler "
       "slurm`, and `shunt init` writes them.",
       "Default", help_of(kSchedulerKeys)},
      factor_keys(),
      {"Backfill",
       "These keys stand under `scheduler.backfill`. The values come from `SchedulerParameters`.",
       "Default", help_of(kBackfillKeys)},
      preemption_keys(),
      {"Priority of a partition", "These keys stand in an entry of `scheduler.partitions`.",
       "Default", help_of(kScheduledPartitionKeys)},
      qos_keys(),
      association_keys(),
      running_limit_keys(),
      job_limit_keys(),
      {"Reservations and downtime",
       "These keys stand in an entry of `scheduler.reservations` or `scheduler.downtime`. The "
       "values come from `sacctmgr show reservation` and `sacctmgr show event`.",
       "Default", help_of(kClosureKeys)}};
}

}  // namespace shunt
