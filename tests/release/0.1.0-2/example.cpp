// Shunt's Router inside another scheduler: ask it about each job, tell it what became of them, and
// apply its revisions.
#include <cstdio>
#include <shunt/router.hpp>
#include <string>
#include <vector>

namespace {

std::string names(const shunt::Cluster& cluster, const shunt::PartitionList& list) {
  std::string text;
  for (const shunt::PartitionIndex p : list) {
    text += (text.empty() ? "" : ",") + cluster.partitions[p].name;
  }
  return text;
}

int fail(const shunt::Error& error) {
  std::fprintf(stderr, "%s\n", to_string(error).c_str());
  return 1;
}

}  // namespace

int main() {
  using namespace std::chrono_literals;

  shunt::Config config;
  config.policy.name = "least-work";
  shunt::add_partition(config.cluster, "large", 64).is_default = true;
  shunt::add_partition(config.cluster, "small", 16);
  shunt::Result<shunt::Router> router = shunt::Router::create(config);
  if (!router) return fail(router.error());

  shunt::Seconds now = 0s;
  std::vector<shunt::JobReport> queue;
  for (const shunt::JobRequest& job : {shunt::JobRequest{.cpus = 64, .time_limit = 8h},
                                       shunt::JobRequest{.cpus = 4, .time_limit = 10min},
                                       shunt::JobRequest{.cpus = 128, .time_limit = 1h}}) {
    const shunt::Decision decision = router->route(job, now);
    if (decision.partitions.empty()) {
      std::printf("%u CPUs: left alone\n", job.cpus);
      continue;
    }
    // A real scheduler would also apply decision.time_limit, if that is set.
    std::printf("%u CPUs: %s\n", job.cpus, names(config.cluster, decision.partitions).c_str());
    queue.push_back({.id = queue.size(),
                     .newly_submitted = true,
                     .request = job,
                     .partitions = decision.partitions.members(),
                     .submit = now});
  }

  // Before anything starts, the small partition goes down.
  config.cluster.partitions[1].up = false;
  if (const auto error = router->update_cluster(config.cluster)) return fail(*error);
  now += config.poll_interval;
  router->observe({.time = now, .jobs = queue});
  for (const shunt::Revision& revision : router->revise(now)) {
    shunt::JobReport& job = queue[revision.id];
    if (revision.moves()) job.partitions = revision.partitions.members();
    std::printf("%u CPUs: now %s (%s)\n", job.request.cpus,
                names(config.cluster, revision.partitions).c_str(),
                std::string(revision.reason).c_str());
  }
}
