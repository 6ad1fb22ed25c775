#include "sim_harness/replay/output/jobs_csv.hpp"

#include <fmt/core.h>

#include "policy_core/eligibility/partition_names.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/replay/metrics/resource_use.hpp"

namespace shunt::sim {

std::string csv_text(std::string_view text) {
  std::string field = printable(text);
  if (trim(field).find_first_of("=+-@") == 0) field.insert(0, 1, '\'');
  if (field.find_first_of(",;\"") == std::string::npos) return field;
  std::string quoted = "\"";
  for (const char letter : field) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

JobsCsv::JobsCsv(const std::string& path) : file_(path) {
  file_.write("policy,job,user,cpus,limit,submit,start,end,wait,partition,listed,reason\n");
}

void JobsCsv::add(const Scenario& scenario, const ReplayResult& result) {
  std::vector<std::string> labels;
  for (PartitionIndex p = 0; p < scenario.machine.partitions.size(); ++p) {
    labels.push_back(label_of(scenario.machine, p));
  }
  std::vector<std::string> lists;
  for (const PartitionList& list : result.lists) {
    std::vector<std::string_view> names;
    for (const PartitionIndex p : list) names.emplace_back(labels[p]);
    lists.push_back(csv_text(join(names, " ")));
  }
  const Trace& trace = scenario.trace;
  const LastEnds ends(scenario, result);
  for (JobIndex index = 0; index < result.jobs.size(); ++index) {
    const TraceJob& job = trace.jobs[index];
    const JobOutcome& outcome = result.jobs[index];
    file_.write(fmt::format("{},{},{},{},{},{},{},{},{},{},{},{}\n", result.policy,
                            csv_text(trace.job_label(job)), csv_text(trace.users[job.user]),
                            scenario.held_cpus(index, outcome.partition), job.limit, job.submit,
                            outcome.start, ends.of(index), outcome.start - job.submit,
                            csv_text(labels[outcome.partition]), lists[outcome.list],
                            csv_text(result.reasons[outcome.reason])));
  }
}

}  // namespace shunt::sim
