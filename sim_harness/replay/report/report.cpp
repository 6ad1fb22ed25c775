#include "sim_harness/replay/report/report.hpp"

#include <fmt/core.h>

#include "policy_core/eligibility/partition_names.hpp"
#include "sim_harness/display/html.hpp"
#include "sim_harness/replay/verdict/verdict_text.hpp"

namespace shunt::report {
namespace {

std::string scheduling_rule(std::string_view scheduler) {
  if (scheduler == "slurm") {
    return "Jobs start as Slurm would start them: by priority, within limits, on nodes that have "
           "room, with backfill.";
  }
  if (scheduler == "easy") {
    return "A later job may start early if that does not delay the oldest one (EASY backfill).";
  }
  if (scheduler == "conservative") {
    return "A later job may start early if that delays no older one (conservative backfill).";
  }
  if (scheduler == "fcfs") return "In each partition, jobs start strictly in order (no backfill).";
  return fmt::format("Jobs start by the {} scheduler, which Slurm does not have.", scheduler);
}

std::string limits_section(const Study& study) {
  std::vector<std::string> gaps;
  if (study.scheduler == "slurm") {
    gaps.emplace_back(
        "Limits, reservations and outages that neither the configuration nor the log shows.");
    gaps.emplace_back("Licences and network topology.");
  } else {
    gaps.emplace_back(
        "Fair share and priorities. Jobs are taken oldest first, and no user or account is held "
        "back by a limit.");
    gaps.emplace_back(
        "Node packing. A partition is a pool of CPUs, so a job never waits for CPUs on the same "
        "node.");
    gaps.emplace_back(
        "Memory, GPUs and licences. They can decide where a job may run, but jobs never wait for "
        "them.");
    gaps.emplace_back(
        "Outages, reservations and preemption. Every CPU is there all the time, and no job is "
        "interrupted.");
  }
  gaps.emplace_back(
      "How people react. They submit the same jobs at the same times, however long they wait.");
  return "<h2>What the replay does not model</h2>\n" + charts::bullet_list(gaps);
}

std::string inferences_part(const sim::Scenario& scenario) {
  if (scenario.inferred.sentences.empty()) return "";
  return charts::element("h3", "Inferred from the log") +
         charts::bullet_list(scenario.inferred.sentences);
}

std::string method_section(const Study& study) {
  const sim::Scenario& scenario = study.scenario;
  const sim::Trace& trace = scenario.trace;
  std::vector<std::string> facts{fmt::format("{} jobs were read from {}, and {} replayed.",
                                             with_commas(trace.rows_read), trace.name,
                                             with_commas(trace.jobs.size()))};
  for (const auto& [key, rows] : trace.skipped) {
    std::string reason(key);
    std::ranges::replace(reason, '_', ' ');
    facts.push_back(fmt::format("Jobs left out: {} ({}).", with_commas(rows.count), reason));
  }
  for (const std::string& note : trace.notes) facts.push_back("Note: " + note + ".");
  if (study.warm_up > 0) {
    facts.push_back(fmt::format("The first {} jobs are a warm-up and are not counted.",
                                with_commas(study.warm_up)));
  }
  if (scenario.time_scale != 1) {
    facts.push_back(fmt::format(
        "To reach a load of {:.0f}%, the gaps between submissions were multiplied by {:.3g}.",
        100 * scenario.load, scenario.time_scale));
  }
  facts.emplace_back(scheduling_rule(study.scheduler));
  if (trace.names_partitions) {
    facts.insert(facts.end(), sim::kNamingCaveats.begin(), sim::kNamingCaveats.end());
  }
  facts.emplace_back(
      "Ranges are 95% confidence intervals. They come from how much a figure varies over ten "
      "consecutive parts of the log.");

  std::vector<std::vector<std::string>> partitions{{"Partition", "CPUs", "Speed"}};
  for (const PolicyRow* row : study.charted()) {
    partitions[0].push_back(row->label + charts::kAside + "CPUs in use / share of jobs");
  }
  for (PartitionIndex p = 0; p < scenario.machine.partitions.size(); ++p) {
    partitions.push_back({label_of(scenario.machine, p), with_commas(scenario.sizes[p].cpus),
                          fmt::format("{:g}", scenario.machine.partitions[p].speed)});
  }
  for (const PolicyRow* row : study.charted()) {
    auto cells = partitions.begin();
    for (const auto& use : row->summary.partitions) {
      (++cells)->push_back(
          fmt::format("{:.0f}% / {:.0f}%", 100 * use.utilisation, 100 * use.job_share));
    }
  }
  return "<h2>How this was made</h2>\n" + charts::bullet_list(facts) + charts::table(partitions) +
         inferences_part(scenario) +
         charts::element("footer", "Made by shunt replay " SHUNT_VERSION ".");
}

}  // namespace

std::string render_report(const ReportInput& input) {
  const Study study(input);
  std::string html;
  for (const auto section : {verdict_section, policies_section, gpus_section, lost_work_section,
                             job_classes_section, largest_jobs_section, waits_section,
                             sizes_section, users_section, limits_section, method_section}) {
    html += section(study);
  }
  return charts::page("Shunt replay of " + input.scenario.trace.name, html);
}

}  // namespace shunt::report
