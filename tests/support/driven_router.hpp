#pragma once

#include <string>
#include <vector>

#include "tests/support/fixtures.hpp"

namespace shunt::testing {

/// A Router, and the polls that a scheduler would send it.
class DrivenRouter {
 public:
  explicit DrivenRouter(std::string_view yaml) : router(router_from(yaml)) {}

  /// The names of the partitions that the job would get, joined without a separator.
  std::string list(const JobRequest& job) const { return names(preview(job)); }
  Decision preview(const JobRequest& job) const { return router.explain(job, now).decision; }
  std::string route(const JobRequest& job) { return names(router.route(job, now + Seconds{1})); }

  std::uint64_t wait(const JobRequest& job, PartitionSet partitions) {
    return add({++last_id_, JobPhase::waiting, true, job, partitions, now});
  }
  std::uint64_t run(const JobRequest& job, PartitionIndex partition) {
    return add({++last_id_, JobPhase::running, true, job, {partition}, now, now});
  }
  void finish(const JobRequest& job, Seconds took) {
    add({++last_id_, JobPhase::finished, true, job, {0}, now - took, now - took, now});
  }
  void cancel(std::uint64_t id) { add({id, JobPhase::gone}); }

  void poll(Seconds after = Seconds{0}, bool complete = false) {
    now += after;
    router.observe({now, reports_, complete});
    reports_.clear();
  }

  PartitionLoad load(PartitionIndex partition) const { return router.status(now).loads[partition]; }

  Router router;
  Seconds now{1e6};

 private:
  std::uint64_t add(const JobReport& report) { return reports_.emplace_back(report).id; }

  std::string names(const Decision& decision) const {
    std::string text;
    for (const PartitionIndex p : decision.partitions) {
      text += router.cluster().partitions[p].name;
    }
    return text;
  }

  std::vector<JobReport> reports_;
  std::uint64_t last_id_ = 0;
};

}  // namespace shunt::testing
