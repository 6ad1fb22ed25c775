#include "sim_harness/admin/explanation.hpp"

#include <fmt/core.h>
#include <pwd.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <nlohmann/json.hpp>

#include "policy_core/eligibility/guests.hpp"
#include "policy_core/eligibility/job_owner.hpp"
#include "policy_core/eligibility/partition_names.hpp"
#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/routing/mode.hpp"
#include "policy_core/status/job_note.hpp"
#include "policy_core/status/site_files.hpp"
#include "policy_core/status/status.hpp"
#include "policy_core/status/user_ids.hpp"
#include "policy_core/support/duration.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/config_file.hpp"
#include "shunt/router.hpp"
#include "sim_harness/admin/installation.hpp"
#include "sim_harness/slurm/described_owners.hpp"

namespace shunt::site {
namespace {

constexpr std::size_t kLargestPluginRecord = 512U << 20U;

/// The state folder of a plugin that has loaded the configuration.
struct RunningPlugin {
  std::string folder;
  Status status;

  template <typename Decode>
  auto read(std::string_view name, Decode decode) const {
    const std::string file = fmt::format("{}/{}", folder, name);
    return decode(read_file(file, kLargestPluginRecord), file);
  }
};

/// Throws InputError unless a plugin has loaded this file and begun to route.
RunningPlugin find_running_plugin(const std::string& config_file) {
  RunningPlugin plugin{find_state_dir(config_file)};
  plugin.status = plugin.read(kStatusFileName, decode_status);
  std::error_code error;
  if (!std::filesystem::equivalent(plugin.status.config_file, config_file, error)) {
    throw InputError({}, 0,
                     "the plugin reads another file, " + printable(plugin.status.config_file));
  }
  if (plugin.status.state == "unconfigured" || plugin.status.state == "waiting") {
    throw InputError({}, 0, "the plugin is not routing yet; see 'shunt status'");
  }
  return plugin;
}

void restore_learned(const RunningPlugin& plugin, Router& router) {
  plugin.read("state.json", [&](const std::string& text, const std::string& file) {
    const auto state = nlohmann::json::parse(text, nullptr, false);
    if (!state.contains("learned")) throw InputError(file, 0, "it is truncated or damaged");
    if (const auto error = router.restore(state["learned"].dump())) {
      throw InputError(file, 0, error->cause);
    }
  });
}

/// Makes the Router a copy of the plugin's, and returns the plugin's directory if it can be read.
std::optional<Directory> follow_plugin(const RunningPlugin& plugin, const Config& config,
                                       Router& router, Seconds now, Explanation& explanation) {
  const Status& status = plugin.status;
  std::vector<std::string>& notes = explanation.notes;
  if (const Seconds age = now - status.written;
      status.state == "stopped" || age > 2 * kStatusHeartbeat) {
    notes.push_back("the plugin may not be running: it last wrote its status " +
                    format_rough_duration(age) + " ago");
  }
  if (status.partitions.size() != config.cluster.partitions.size() ||
      router.update_cluster(plugin.read(kClusterFileName, decode_cluster))) {
    throw InputError(config.file, 0,
                     "the plugin has not loaded these partitions; see 'shunt status'");
  }
  try {
    if (status.saved || status.jobs_learned > 0) restore_learned(plugin, router);
  } catch (const InputError& refusal) {
    notes.push_back(
        fmt::format("{}; this answer ignores what the plugin has learned", refusal.what()));
  }
  std::vector<PartitionLoad> loads(status.partitions.size());
  std::ranges::transform(status.partitions, loads.begin(), &PartitionStatus::load);
  router.observe(
      {.time = now, .loads = loads, .trusted_for = status.live ? kStatusHeartbeat : Seconds{0}});
  try {
    if (config.plugin.observe) return plugin.read(kOwnersFileName, decode_directory);
  } catch (const InputError& refusal) {
    notes.push_back(
        fmt::format("{}; this answer ignores accounts, groups and QOS limits", refusal.what()));
  }
  return std::nullopt;
}

/// Looks up a user by name or id. An id that this machine does not know gets no group.
std::optional<Origin> find_origin(const std::string& user) {
  const auto id = parse_whole_number(user);
  const passwd* record = getpwnam(user.c_str());
  if (record == nullptr && id && *id < UINT32_MAX) {
    record = getpwuid(static_cast<uid_t>(*id));
    if (record == nullptr) return Origin{static_cast<std::uint32_t>(*id), UINT32_MAX};
  }
  return record != nullptr ? std::optional(Origin{record->pw_uid, record->pw_gid}) : std::nullopt;
}

/// The job's owner, from the file's `scheduler` section; null if that has no users and no QOS.
std::shared_ptr<const Submitter> described_owner(const Config& config, const Origin& origin,
                                                 const JobNeeds& needs) {
  const SchedulerModel& model = scheduler_model(config);
  if (model.qos.empty() && model.users.empty()) return nullptr;
  const passwd* record = getpwuid(origin.user);
  return DescribedOwners(config).owner(record != nullptr ? record->pw_name : "", needs.account,
                                       needs.qos);
}

std::string short_host_name() {
  std::array<char, HOST_NAME_MAX + 1> buffer{};
  gethostname(buffer.data(), buffer.size() - 1);
  const std::string name = buffer.data();
  return name.substr(0, name.find('.'));
}

void name_partitions(const Cluster& cluster, SbatchJob& job) {
  for (const std::string& name : job.partitions) {
    if (const auto named = find_partition(cluster, name)) {
      job.request.asked.insert(*named);
    } else if (name != "auto") {
      job.request.asked_other = true;
    }
  }
}

void record_decision(const JobRequest& job, const Router& router, Seconds now,
                     Explanation& explanation) {
  const auto [decision, objections] = router.explain(job, now);
  const Cluster& cluster = router.cluster();
  explanation.outcome = to_string(decision.outcome);
  explanation.reason = decision.reason;
  explanation.size = decision.size;
  explanation.new_time_limit = decision.time_limit;
  explanation.shadow = decision.shadow;
  explanation.qos = decision.qos;
  explanation.nudge = decision.nudge;
  if (decision.drops_gpu_type) explanation.dropped_gpu_type = gpu_type_of(*job.needs);
  const std::string names = partition_names(cluster, decision.partitions, decision.with_default);
  for (const std::string_view name : split(names, ',')) explanation.partitions.emplace_back(name);
  if (names.empty() && decision.outcome != Outcome::no_eligible_partition) return;
  for (PartitionIndex p = 0; p < objections.size(); ++p) {
    if (decision.partitions.members().contains(p)) continue;
    if (decision.on_offer.contains(p)) explanation.on_offer.push_back(label_of(cluster, p));
    explanation.not_chosen.push_back({label_of(cluster, p), objections[p]});
  }
}

}  // namespace

Explanation explain(SbatchJob job, const std::string& config_file, const std::string& user,
                    Seconds now) {
  auto origin = find_origin(user.empty() ? std::to_string(getuid()) : user);
  if (!origin) throw InputError({}, 0, "no such user: " + in_quotes(user));
  Config config =
      value_or_throw(load_config(config_file.empty() ? local_shunt_conf() : config_file));
  config.cluster.strict = true;
  Explanation explanation{.policy = config.policy.name, .notes = use_user_ids(config)};

  std::optional<RunningPlugin> plugin;
  try {
    plugin = find_running_plugin(config.file);
  } catch (const InputError& absence) {
    const auto is_sized = [&](const Partition& one) { return cpus_of(config.cluster, one) > 0; };
    if (!std::ranges::all_of(config.cluster.partitions, is_sized)) {
      throw InputError(config.file, 0,
                       fmt::format("it does not give every partition's CPUs, and no running plugin "
                                   "could supply them: {}",
                                   absence.what()));
    }
    explanation.notes.push_back(
        fmt::format("judged by the file alone, as if the cluster were idle and had no job history, "
                    "because no plugin is routing with this file ({})",
                    absence.what()));
    const auto gives_qos = [](const Partition& one) { return !one.qos.empty(); };
    if (std::ranges::any_of(config.cluster.partitions, gives_qos)) {
      config.cluster.strict = false;
      explanation.notes.emplace_back(
          "assumed that the user holds every QOS, and passes every check that the file has no data "
          "for");
    }
  }
  explanation.live = plugin.has_value();
  Router router = value_or_throw(Router::create(config));
  const auto directory =
      plugin ? follow_plugin(*plugin, config, router, now, explanation) : std::nullopt;

  const std::string host = short_host_name();
  job.finish(directory ? &*directory : nullptr, now);
  std::optional<JobOwner> owner;
  const auto described = plugin ? nullptr : described_owner(config, *origin, job.needs);
  job.needs.submitter = described.get();
  if (directory) {
    origin->host = host;
    origin->untallied_jobs = job.request.array_tasks;
    origin->wants_licenses = job.wants_licenses;
    job.needs.submitter = &owner.emplace(*directory, *origin, job.needs.account, job.needs.qos);
  }
  const std::string identity = user_identity(origin->user);
  job.request.user = identity;
  name_partitions(config.cluster, job);
  record_decision(job.request, router, now, explanation);

  const RouterStatus status = router.status(now);
  explanation.mode = status.mode;
  if (config.plugin.trial) {
    explanation.notes.push_back(
        fmt::format("a trial is on, and this period's mode is {}", mode_name(status.mode)));
  }
  if (config.nudge.enabled && !status.nudge_objection.empty()) {
    explanation.notes.push_back(fmt::format("the nudge is inactive: {}", status.nudge_objection));
  }
  return explanation;
}

}  // namespace shunt::site
