#pragma once

#include <gmock/gmock.h>

#include <map>

#include "tests/support/fixtures.hpp"

namespace shunt {

using namespace std::chrono_literals;
using ::testing::IsEmpty;
using ::testing::SizeIs;

inline constexpr PartitionIndex kStd = 0;
inline constexpr PartitionIndex kBig = 1;
inline constexpr PartitionIndex kOld = 2;

/// A host that shows all its jobs at every poll.
struct Host {
  explicit Host(const std::string& yaml, const std::string& more_of_std = "")
      : router(testing::router_from(
            yaml + "\npartitions: [{name: std, cpus: 8, default: true" + more_of_std +
            "}, {name: big, cpus: 16}, {name: old, cpus: 8, speed: 0.5}]")) {}

  JobReport& add(PartitionSet partitions, JobRequest request = {.time_limit = 1h},
                 JobPhase phase = JobPhase::waiting) {
    const std::uint64_t id = jobs.size();
    return jobs[id] = {id, phase, false, request, partitions, now, now};
  }
  void fill(PartitionIndex p) {
    add({p}, {cpus_of(router.cluster(), router.cluster().partitions[p]), 100h}, JobPhase::running);
  }
  void set_up(PartitionIndex p, bool up) {
    Cluster cluster = router.cluster();
    cluster.partitions[p].up = up;
    ASSERT_FALSE(router.update_cluster(cluster));
  }

  std::vector<Revision> poll(bool applies = true) {
    std::vector<JobReport> reports;
    reports.reserve(jobs.size());
    for (const auto& [id, job] : jobs) reports.push_back(job);
    router.observe({now += 10s, reports, true});
    std::vector<Revision> revisions = router.revise(now);
    for (const Revision& revision : applies ? revisions : std::vector<Revision>{}) {
      JobReport& job = jobs.at(revision.id);
      if (revision.moves()) job.partitions = revision.partitions.members();
      if (revision.time_limit) job.given_limit = revision.time_limit;
      if (revision.moves()) job.paused = revision.pauses;
      if (revision.moves()) job.with_unknown = false;
      if (revision.nudge) job.nudge = revision.nudge;
      job.avoided = job.avoided | revision.avoid;
      if (job.pending != Pending::held) job.pending = Pending::turn;
    }
    return revisions;
  }

  Router router;
  Seconds now = 1000s;
  std::map<std::uint64_t, JobReport> jobs;
};

}  // namespace shunt
