#include "sim_harness/replay/report/report.hpp"

#include <fmt/core.h>

#include "policy_core/support/duration.hpp"
#include "sim_harness/display/html.hpp"

namespace shunt::report {
namespace {

std::string bullet_list(const std::vector<std::string>& items) {
  std::string html;
  for (const std::string& item : items) html += charts::element("li", item) + '\n';
  return "<ul>" + html + "</ul>\n";
}

std::string scheduling_rule(std::string_view scheduler) {
  if (scheduler == "easy") {
    return "A later job may start early if that does not delay the oldest one (EASY backfill).";
  }
  if (scheduler == "conservative") {
    return "A later job may start early if that delays no older one (conservative backfill).";
  }
  if (scheduler == "fcfs") return "In each partition, jobs start strictly in order (no backfill).";
  return fmt::format("Jobs start by the {} scheduler, which Slurm does not have.", scheduler);
}

std::string realism(const Study& study) {
  const PolicyRow* recorded = study.find(sim::kRecordedPolicy);
  double real = 0;
  double replayed = 0;
  double known = 0;
  for (const sim::JobIndex index : study.counted()) {
    if (recorded == nullptr || study.job(index).recorded_wait < 0) continue;
    real += study.job(index).recorded_wait;
    replayed += study.times(*recorded, index).wait;
    ++known;
  }
  if (known == 0 || study.scenario.time_scale != 1) return "";
  return fmt::format(
      " As a check: with every job where it really ran, the replay gives a mean wait of {}, and "
      "the log itself shows {}.",
      format_rough_duration(Seconds{replayed / known}),
      format_rough_duration(Seconds{real / known}));
}

std::string limits_section(const Study& study) {
  return "<h2>What the replay does not model</h2>\n" +
         charts::element("p",
                         "A replay is a simulation. Trust the differences between policies more "
                         "than the waiting times themselves." +
                             realism(study)) +
         bullet_list({
             // NOLINTNEXTLINE(bugprone-suspicious-missing-comma)
             "Fair share and priorities. Jobs are taken oldest first, and no user or account is "
             "held back by a quota.",
             "Node packing. A partition is a pool of CPUs, so a job never waits for whole nodes or "
             "for CPUs on the same node.",
             "Memory, GPUs and licences. They can decide where a job may run, but jobs never wait "
             "for them.",
             "Outages, reservations and preemption. Every CPU is there all the time, and no job is "
             "interrupted.",
             "How people react. They submit the same jobs at the same times, however long they "
             "wait.",
         });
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
    facts.push_back(fmt::format("Left out: {} ({}).", with_commas(rows.count), reason));
  }
  for (const std::string& note : trace.notes) facts.push_back("Note: " + note + ".");
  if (study.warm_up > 0) {
    facts.push_back(fmt::format("The first {} jobs are a warm-up and are not counted.",
                                with_commas(study.warm_up)));
  }
  if (scenario.time_scale != 1) {
    facts.push_back(
        fmt::format("To reach a load of {:.0f}%, the gaps between submissions were "
                    "multiplied by {:.3g}.",
                    100 * scenario.load, scenario.time_scale));
  }
  facts.emplace_back(scheduling_rule(study.scheduler));
  facts.emplace_back(
      "Ranges are 95% confidence intervals. They come from how much a figure varies over ten "
      "consecutive parts of the log.");

  std::vector<std::vector<std::string>> partitions{{"Partition", "CPUs", "Speed"}};
  for (const PolicyRow* row : study.charted()) {
    partitions[0].push_back(row->label + charts::kAside + "CPUs in use / share of jobs");
  }
  for (const Partition& partition : scenario.machine.partitions) {
    partitions.push_back({partition.name, with_commas(cpus_of(scenario.machine, partition)),
                          fmt::format("{:g}", partition.speed)});
  }
  for (const PolicyRow* row : study.charted()) {
    auto cells = partitions.begin();
    const auto end = static_cast<sim::JobIndex>(trace.jobs.size());
    for (const auto& use : sim::summarise(scenario, *row->result, study.warm_up, end).partitions) {
      (++cells)->push_back(
          fmt::format("{:.0f}% / {:.0f}%", 100 * use.utilisation, 100 * use.job_share));
    }
  }
  return "<h2>How this was made</h2>\n" + bullet_list(facts) + charts::table(partitions) +
         charts::element("footer", "Made by shunt replay " SHUNT_VERSION ".");
}

}  // namespace

std::string render_report(const ReportInput& input) {
  const Study study(input);
  std::string html;
  for (const auto section :
       {verdict_section, policies_section, job_classes_section, largest_jobs_section, waits_section,
        sizes_section, users_section, limits_section, method_section}) {
    html += section(study);
  }
  return charts::page("Shunt replay of " + input.scenario.trace.name, html);
}

}  // namespace shunt::report
