// GPU jobs are measured, learned and routed in GPUs, apart from the other jobs.
#include "tests/support/driven_router.hpp"

namespace shunt {
namespace {

using namespace std::chrono_literals;

/// The partition with more GPUs has fewer CPUs.
std::string gpu_site(std::string_view settings) {
  return std::string(settings) + R"(
partitions:
  - {name: c, nodes: 1, cpus_per_node: 64, memory: 256G, default: true}
  - {name: d, nodes: 1, cpus_per_node: 64, memory: 256G}
  - {name: g, nodes: 1, cpus_per_node: 128, gres: "gpu:2", rules: {gpu: true}}
  - {name: h, nodes: 1, cpus_per_node: 32, gres: "gpu:6", rules: {gpu: true}}
)";
}

const JobNeeds kOneGpu{.gpus = 1};
const JobNeeds kTwoGpus{.gpus = 2};

/// Equal numbers of jobs of 1 and 3 hours on one GPU: the short ones are a quarter of the work.
void finish_gpu_jobs(testing::DrivenRouter& site) {
  for (std::uint32_t i = 0; i < 200; ++i) {
    const Seconds limit = i % 2 == 0 ? 1h : 3h;
    site.finish({.cpus = i % 2 == 0 ? 16U : 1U, .time_limit = limit, .needs = &kOneGpu}, limit);
  }
  site.poll(1s);
}

void finish_cpu_jobs(testing::DrivenRouter& site, Seconds limit) {
  for (int i = 0; i < 200; ++i) site.finish({.cpus = 8, .time_limit = limit * (1 + i % 4)}, limit);
  site.poll(1s);
}

TEST(GpuJobs, AreSizedAndNudgedByTheirGpus) {
  const testing::DrivenRouter site(
      gpu_site("size: cpu-time\nnudge: true\npriority: {age: 1000}\npolicy: sita-e"));
  const Decision one = site.preview({.cpus = 30, .time_limit = 1h, .needs = &kOneGpu});
  const Decision two = site.preview({.cpus = 2, .time_limit = 1h, .needs = &kTwoGpus});
  EXPECT_EQ(std::pair(one.size, two.size), (std::pair<Seconds, Seconds>(1h, 2h)));
  EXPECT_GT(one.nudge, two.nudge);
  const JobNeeds all_memory{.memory_per_node_mb = 256UL * 1024};
  EXPECT_EQ(site.preview({.cpus = 1, .time_limit = 1h, .needs = &all_memory}).size, 64h);
}

TEST(GpuJobs, GetCutoffsThatOtherJobsDoNotMove) {
  for (const Seconds other_limit : {Seconds{1min}, Seconds{100h}}) {
    testing::DrivenRouter site(gpu_site("policy: sita-e"));
    finish_cpu_jobs(site, other_limit);
    finish_gpu_jobs(site);
    finish_cpu_jobs(site, other_limit);
    EXPECT_EQ(site.list({.time_limit = 50min, .needs = &kOneGpu}), "g");
    EXPECT_EQ(site.list({.time_limit = 4h, .needs = &kOneGpu}), "h");
    // The two partitions for other jobs share all of their work, so the cut is in the middle.
    EXPECT_EQ(site.list({.time_limit = other_limit * 2}), "c");
    EXPECT_EQ(site.list({.time_limit = other_limit * 3}), "d");
  }
}

TEST(GpuJobs, HaveSharesAmongTheGpuPartitionsAlone) {
  testing::DrivenRouter site(gpu_site("policy: min-max"));
  finish_gpu_jobs(site);
  finish_cpu_jobs(site, 1h);
  const RouterStatus status = site.router.status(site.now);
  ASSERT_TRUE(status.gpu_plan && status.gpu_plan->learned);
  // So many jobs at once saturate the cluster, and shares then follow capacity.
  EXPECT_EQ(status.plan.shares, (std::vector{0.5, 0.5, 0.0, 0.0}));
  EXPECT_NEAR(status.gpu_plan->shares[2], 0.25, 1e-6);
  EXPECT_NEAR(status.gpu_plan->shares[3], 0.75, 1e-6);
}

TEST(GpuJobs, GoWhereTheBacklogForEachGpuIsLeast) {
  testing::DrivenRouter site(gpu_site("policy: least-work"));
  // By CPUs, g has almost nothing to do. By GPUs, it has an hour and h has 20 minutes.
  site.run({.cpus = 1, .time_limit = 1h, .needs = &kTwoGpus}, 2);
  site.run({.cpus = 16, .time_limit = 1h, .needs = &kTwoGpus}, 3);
  site.poll();
  EXPECT_EQ(site.load(2).running_gpu_work, 7200);
  const JobRequest job{.time_limit = 3h, .needs = &kTwoGpus};
  EXPECT_EQ(site.route(job), "h");
  EXPECT_EQ(site.route(job), "g");
}

TEST(GpuJobs, KeepTheirPlanOverARestart) {
  testing::DrivenRouter site(gpu_site("policy: sita-e"));
  finish_gpu_jobs(site);
  Router restarted = testing::router_from(gpu_site("policy: sita-e"));
  ASSERT_FALSE(restarted.restore(site.router.save()));
  EXPECT_TRUE(restarted.plan().learned);
  EXPECT_EQ(restarted.plan(), site.router.status(site.now).gpu_plan);
}

}  // namespace
}  // namespace shunt
