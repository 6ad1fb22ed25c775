#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "policy_core/status/job_note.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/admin/checks.hpp"
#include "sim_harness/slurm/job_listing.hpp"

namespace shunt::site {
namespace {

constexpr std::size_t kMostJobsNamed = 50;

using Names = std::set<std::string_view>;

/// From 25.11, Slurm spares a job that has another partition to wait in, or runs in another.
bool spares_jobs_with_lists(const LocalSlurm& slurm) {
  return slurm.running && slurm.running->setting("slurm_version") >= "25.11";
}

/// Those of `removed` whose loss would end the job.
std::vector<std::string_view> fatal_losses(const ListedJob& job, const Names& removed,
                                           bool spared) {
  std::vector<std::string_view> listed = split(job.partitions, ',');
  const auto is_kept = [&](std::string_view name) { return !removed.contains(name); };
  if (job.state == "COMPLETING" || (spared && std::ranges::any_of(listed, is_kept))) return {};
  // squeue shows only the partition in which a job runs, but Slurm keeps the job's whole list.
  if (const auto note = find_note(job.admin_comment); note && note->routed() && !job.is_pending()) {
    std::vector<std::string_view> given = split(note->partitions, ',');
    if (std::ranges::count(given, job.partitions) > 0) listed = std::move(given);
  }
  std::erase_if(listed, is_kept);
  return listed;
}

std::string safe_order(std::string_view name) {
  return fmt::format(
      "take it out of shunt.yaml, drain it, run 'scontrol delete PartitionName={}' once it is "
      "empty, and only then take it out of slurm.conf",
      name);
}

}  // namespace

void check_removals(const Config& config, const LocalSlurm& slurm, Readiness& found) {
  const bool spared = spares_jobs_with_lists(slurm);
  if (!spared && config.cluster.partitions.size() > 1) {
    found.notes.push_back(
        "before 25.11, Slurm kills a job if any partition in the job's list is removed from "
        "slurm.conf, even if the job runs in another. To remove a partition safely, " +
        safe_order("NAME"));
  }
  if (!slurm.running) return;
  Names removed;
  for (const SlurmRecord& record : slurm.running->records()) {
    if (record.kind == SlurmRecord::Kind::partition) removed.insert(record.name);
  }
  for (const SlurmRecord& record : slurm.written.records()) {
    if (record.kind == SlurmRecord::Kind::partition) removed.erase(record.name);
  }
  if (removed.empty()) return;

  const std::vector<ListedJob> jobs = unfinished_jobs();
  std::map<std::string_view, std::vector<std::string_view>> doomed;
  for (const ListedJob& job : jobs) {
    for (const auto name : fatal_losses(job, removed, spared)) doomed[name].emplace_back(job.id);
  }
  for (const auto& [name, ids] : doomed) {
    const std::size_t named = std::min(ids.size(), kMostJobsNamed);
    found.errors.push_back(fmt::format(
        "{} no longer has partition {}, so a reconfigure or restart would kill the jobs that list "
        "it: {}{}. Put it back; then {}",
        slurm.conf_file, in_quotes(name), join(std::span(ids).first(named), ", "),
        named < ids.size() ? fmt::format(" and {} more", ids.size() - named) : "",
        safe_order(name)));
  }
}

}  // namespace shunt::site
