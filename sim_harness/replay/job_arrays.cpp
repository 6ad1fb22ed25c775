#include "sim_harness/replay/job_arrays.hpp"

#include <unordered_map>

#include "sim_harness/logs/job_id.hpp"

namespace shunt::sim {
namespace {

bool same_request(const JobRequest& one, const JobRequest& other) {
  return one.cpus == other.cpus && one.time_limit == other.time_limit && one.user == other.user &&
         one.asked == other.asked && one.asked_other == other.asked_other &&
         one.kind == other.kind && one.comment == other.comment &&
         (one.needs == other.needs || *one.needs == *other.needs);
}

}  // namespace

JobArrays::JobArrays(const Scenario& scenario) {
  const std::vector<TraceJob>& jobs = scenario.trace.jobs;
  std::unordered_map<std::int64_t, std::uint32_t> latest;
  for (JobIndex job = 0; job < jobs.size(); ++job) {
    const auto number = array_of(jobs[job].id);
    if (!number) continue;
    position_.resize(jobs.size(), kNone);
    const auto [slot, is_new] = latest.try_emplace(*number);
    if (is_new ||
        !same_request(scenario.request(arrays_[slot->second].tasks[0]), scenario.request(job))) {
      slot->second = static_cast<std::uint32_t>(arrays_.size());
      arrays_.emplace_back();
    }
    arrays_[slot->second].tasks.push_back(job);
    position_[job] = slot->second;
  }
}

}  // namespace shunt::sim
