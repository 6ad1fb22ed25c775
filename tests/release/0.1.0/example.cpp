// Shunt's Router inside another scheduler: ask it about each job, and tell it what became of them.
#include <cstdio>
#include <shunt/router.hpp>
#include <vector>

int main() {
  using namespace std::chrono_literals;

  shunt::Config config;
  config.policy.name = "least-work";
  shunt::add_partition(config.cluster, "large", 64);
  shunt::add_partition(config.cluster, "small", 16);
  shunt::Result<shunt::Router> router = shunt::Router::create(config);
  if (!router) {
    std::fprintf(stderr, "%s\n", to_string(router.error()).c_str());
    return 1;
  }

  const std::vector<shunt::JobRequest> jobs{{.cpus = 64, .time_limit = 8h, .user = "u1"},
                                            {.cpus = 4, .time_limit = 10min, .user = "u2"},
                                            {.cpus = 128, .time_limit = 1h, .user = "u1"}};
  shunt::Seconds now = 0s;
  std::uint64_t id = 0;
  router->observe({.time = now});
  for (const shunt::JobRequest& job : jobs) {
    const shunt::Decision decision = router->route(job, now);
    if (decision.partitions.empty()) {
      std::printf("%u CPUs: left alone\n", job.cpus);
      continue;
    }
    // A real scheduler would queue the job for every listed partition, with decision.time_limit if
    // that is set. This one starts it in the first.
    const shunt::PartitionIndex partition = decision.partitions[0];
    std::printf("%u CPUs: %s\n", job.cpus, config.cluster.partitions[partition].name.c_str());

    const shunt::JobReport started{.id = ++id,
                                   .phase = shunt::JobPhase::running,
                                   .newly_submitted = true,
                                   .request = job,
                                   .partitions = {partition},
                                   .submit = now,
                                   .start = now};
    now += 10s;
    router->observe({.time = now, .jobs = {&started, 1}});
  }
}
