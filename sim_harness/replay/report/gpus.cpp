#include <fmt/core.h>

#include <algorithm>

#include "policy_core/eligibility/partition_names.hpp"
#include "sim_harness/replay/report/report.hpp"

// The sections on GPUs, and on work that preemption throws away.
namespace shunt::report {
namespace {

std::string whole_hours(double hours) {
  return with_commas(static_cast<std::size_t>(std::round(hours)));
}

std::string gpu_use_table(const Study& study) {
  std::vector<std::vector<std::string>> rows{{"GPUs in use"}};
  for (const PolicyRow* row : study.charted()) rows[0].push_back(row->label);
  for (PartitionIndex p = 0; p < study.scenario.machine.partitions.size(); ++p) {
    if (!study.subject().summary.partitions[p].gpu_utilisation) continue;
    rows.push_back({label_of(study.scenario.machine, p)});
    for (const PolicyRow* row : study.charted()) {
      rows.back().push_back(
          fmt::format("{:.0f}%", 100 * row->summary.partitions[p].gpu_utilisation.value_or(0)));
    }
  }
  return rows.size() > 1 ? charts::table(rows) : "";
}

}  // namespace

std::string gpus_section(const Study& study) {
  const auto& used = study.subject().summary.gpus;
  if (!used) return "";
  const auto wait = [](double mean) { return sim::format_metric(sim::Metric::mean_wait, mean); };
  std::vector<std::vector<std::string>> rows{{"Policy", "Average wait of GPU jobs",
                                              "Average wait of other jobs", "GPU-hours used",
                                              "GPU-hours idle while GPU jobs waited"}};
  for (const PolicyRow* row : study.charted()) {
    const sim::GpuSummary& gpus = *row->summary.gpus;
    rows.push_back(
        {row->label, wait(gpus.mean_wait),
         gpus.other_jobs_mean_wait ? wait(*gpus.other_jobs_mean_wait) : "",
         whole_hours(gpus.gpu_hours),
         gpus.idle_gpu_hours_while_waiting ? whole_hours(*gpus.idle_gpu_hours_while_waiting) : ""});
  }
  return "<h2>GPUs</h2>\n" +
         charts::element("p",
                         fmt::format("{} of the {} jobs ask for GPUs.", with_commas(used->jobs),
                                     with_commas(study.counted().size()))) +
         charts::table(rows) + gpu_use_table(study);
}

std::string lost_work_section(const Study& study) {
  const auto preempts = [](const PolicyRow* row) { return row->summary.lost_work.jobs > 0; };
  if (std::ranges::none_of(study.charted(), preempts)) return "";
  std::vector<std::vector<std::string>> rows{
      {"Policy", "Jobs preempted", "CPU-hours lost", "GPU-hours lost"}};
  for (const PolicyRow* row : study.charted()) {
    const sim::LostWork& lost = row->summary.lost_work;
    rows.push_back({row->label, with_commas(lost.jobs), whole_hours(lost.cpu_hours),
                    whole_hours(lost.gpu_hours)});
  }
  return "<h2>Work lost to preemption</h2>\n" +
         charts::element("p", "A job that is preempted loses the work that it had done.") +
         charts::table(rows);
}

}  // namespace shunt::report
