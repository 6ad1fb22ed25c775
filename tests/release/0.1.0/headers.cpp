// Names everything in the public headers of 0.1.0. Members are given by name and in order, so one
// that is renamed, moved or retyped stops the build.
#include <cstdio>
#include <cstdlib>
#include <shunt/cluster.hpp>
#include <shunt/config.hpp>
#include <shunt/config_file.hpp>
#include <shunt/job.hpp>
#include <shunt/job_needs.hpp>
#include <shunt/partition_list.hpp>
#include <shunt/plan.hpp>
#include <shunt/plugin_settings.hpp>
#include <shunt/result.hpp>
#include <shunt/router.hpp>
#include <shunt/seconds.hpp>
#include <shunt/setting.hpp>
#include <type_traits>

#define CHECK(condition)                                         \
  if (!(condition)) {                                            \
    std::fprintf(stderr, "line %d: %s\n", __LINE__, #condition); \
    std::exit(1);                                                \
  }

namespace {

using namespace shunt;
using namespace std::chrono_literals;

static_assert(std::is_same_v<Seconds, std::chrono::duration<double>>);
static_assert(std::is_same_v<PartitionIndex, std::size_t> && kMaxPartitions >= 64);
static_assert(std::is_nothrow_move_constructible_v<Router>);
static_assert(std::is_nothrow_move_assignable_v<Router>);
static_assert(int(Mode::enforce) == 0 && int(Mode::shadow) == 1);
static_assert(int(JobPhase::waiting) == 0 && int(JobPhase::running) == 1 &&
              int(JobPhase::finished) == 2 && int(JobPhase::gone) == 3);
static_assert(int(SizeMeasure::time_limit) == 0 && int(SizeMeasure::cpu_time) == 1 &&
              int(SizeMeasure::estimate) == 2 && int(SizeMeasure::estimated_work) == 3 &&
              int(SizeMeasure::actual) == 4);
static_assert(int(GresRequest::Per::job) == 0 && int(GresRequest::Per::node) == 1 &&
              int(GresRequest::Per::socket) == 2 && int(GresRequest::Per::task) == 3);

void cluster_members_keep_their_names_and_places() {
  const Gres gres{.name = "gpu", .type = "a100", .count = 2};
  CHECK((gres == Gres{"gpu", "a100", 2}) && !(gres < gres));
  const NodeHardware hardware{.sockets = 1,
                              .threads_per_core = 2,
                              .memory_mb = 3,
                              .tmp_disk_mb = 4,
                              .gres = {gres},
                              .features = {"ib"}};
  CHECK((hardware == NodeHardware{1, 2, 3, 4, {gres}, {"ib"}}) && !(hardware < hardware));
  const NodeGroup group{.name = "g", .cpus = 8, .nodes = 1, .hardware = hardware, .hosts = {"n1"}};
  CHECK((group == NodeGroup{"g", 8, 1, hardware, {"n1"}}));
  const AccessList list{.allow = {"a"}, .deny = {"d"}};
  CHECK((list == AccessList{{"a"}, {"d"}}));
  const PartitionLimits limits{.min_nodes = 1,
                               .max_nodes = 2,
                               .max_cpus = 3,
                               .max_cpus_per_node = 4,
                               .max_memory_per_node_mb = 5,
                               .max_memory_per_cpu_mb = 6,
                               .default_memory_per_node_mb = 7,
                               .default_memory_per_cpu_mb = 8,
                               .default_memory_per_gpu_mb = 9,
                               .default_cpus_per_gpu = 10,
                               .exclusive = true};
  CHECK((limits == PartitionLimits{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, true}));
  const PartitionAccess access{
      .accounts = list, .qos = {}, .groups = {"g"}, .root_only = true, .needs_reservation = true};
  CHECK((access == PartitionAccess{list, {}, {"g"}, true, true}));
  const PartitionRules rules{
      .gpu = true, .interactive = false, .min_memory_mb = 1, .accounts = {"a"}};
  CHECK((rules == PartitionRules{true, false, 1, {"a"}}));
  const Partition partition{.name = "p",
                            .speed = 2,
                            .groups = {0},
                            .up = false,
                            .max_time = 2h,
                            .default_time = 1h,
                            .is_default = true,
                            .limits = limits,
                            .access = access,
                            .rules = rules};
  CHECK((partition == Partition{"p", 2, {0}, false, 2h, 1h, true, limits, access, rules}));
  const Cluster cluster{
      .groups = {group}, .partitions = {partition}, .other_partitions = {}, .strict = true};
  CHECK((cluster == Cluster{{group}, {partition}, {}, true}) && cpus_of(cluster, partition) == 8);
}

void job_members_keep_their_names_and_places() {
  const GresRequest gres{.gres = {.name = "gpu"}, .per = GresRequest::Per::task};
  const Submitter* nobody = nullptr;
  const JobNeeds needs{.account = "a",
                       .qos = "q",
                       .min_nodes = 1,
                       .memory_per_node_mb = 2,
                       .memory_per_cpu_mb = 3,
                       .gpus = 4,
                       .features = "f",
                       .interactive = true,
                       .exclusive = false,
                       .all_memory = true,
                       .max_nodes = 5,
                       .tasks = 6,
                       .cpus_per_task = 7,
                       .tasks_per_node = 8,
                       .tasks_per_socket = 9,
                       .tasks_per_core = 10,
                       .min_cpus_per_node = 11,
                       .sockets_per_node = 12,
                       .cores_per_socket = 13,
                       .threads_per_core = 14,
                       .tmp_disk_mb = 15,
                       .gres = {gres},
                       .cpus_per_gpu = 16,
                       .tasks_per_gpu = 17,
                       .memory_per_gpu_mb = 18,
                       .required_nodes = "r",
                       .excluded_nodes = "x",
                       .min_time = 1h,
                       .time_to_deadline = 2h,
                       .unverifiable = "u",
                       .submitter = nobody};
  CHECK((needs == JobNeeds{"a", "q", 1,  2,   3,   4,  "f", true, false, true, 5,
                           6,   7,   8,  9,   10,  11, 12,  13,   14,    15,   {gres},
                           16,  17,  18, "r", "x", 1h, 2h,  "u",  nobody}));
  const JobRequest job{2, 1h, 3, "u", &needs, 10min};
  CHECK(job.cpus == 2 && job.time_limit == 1h && job.array_tasks == 3 && job.user == "u" &&
        job.needs == &needs && job.actual_run == 10min);
  const JobReport report{7, JobPhase::gone, true, job, {1}, 1s, 2s, 3s};
  CHECK(report.id == 7 && report.phase == JobPhase::gone && report.newly_submitted &&
        report.request.cpus == 2 && report.partitions.contains(1) && report.submit == 1s &&
        report.start == 2s && report.end == 3s);
  const std::uint32_t idle = 5;
  const Poll poll{1s, {&report, 1}, true, {&idle, 1}};
  CHECK(poll.time == 1s && poll.jobs[0].id == 7 && poll.complete && poll.idle_cpus[0] == 5);
  const Decision decision{{1, 0}, "why", 1s, 2s};
  CHECK(decision.partitions[0] == 1 && decision.reason == "why" && decision.size == 1s &&
        decision.time_limit == 2s);
}

void setting_members_keep_their_names_and_places() {
  const Cutoff cutoff{.size = 2s, .band_low = 1s, .band_high = 3s, .share_below = 0.5};
  CHECK((cutoff == Cutoff{2s, 1s, 3s, 0.5}));
  const Plan plan{.cutoffs = {cutoff},
                  .shares = {1},
                  .activation_rates = {2},
                  .weights = {3},
                  .learned = true,
                  .note = "n",
                  .load = 4,
                  .mean_work = 5};
  CHECK((plan == Plan{{cutoff}, {1}, {2}, {3}, true, "n", 4, 5}));
  const Setting setting{"k", "t", Setting::Kind::mapping, {Setting{}}, 3};
  CHECK(setting.key == "k" && setting.text == "t" && setting.kind != Setting::Kind::list &&
        setting.children[0].kind == Setting::Kind::text && setting.line == 3);
  const Config config{"f",
                      PolicyChoice{"p", {setting}, 4},
                      Cluster{},
                      SizeMeasure::estimate,
                      LearningSettings{1s, 2s, 3},
                      5s,
                      6s,
                      7,
                      PluginSettings{Mode::shadow, false, "s", "m", true, {"u"}, 8}};
  CHECK(config.file == "f" && config.policy.name == "p" && config.policy.parameters.size() == 1 &&
        config.policy.line == 4 && config.cluster.partitions.empty() &&
        config.size == SizeMeasure::estimate && config.poll_interval == 5s &&
        config.default_time_limit == 6s && config.seed == 7);
  CHECK(config.learning.half_life == 1s && config.learning.rate_half_life == 2s &&
        config.learning.min_jobs == 3);
  const PluginSettings& plugin = config.plugin;
  CHECK(plugin.mode == Mode::shadow && !plugin.observe && plugin.state_dir == "s" &&
        plugin.metrics_file == "m" && plugin.notify && plugin.exempt_users[0] == "u" &&
        plugin.max_moves_per_minute == 8);
}

void lists_and_results_work() {
  PartitionSet set{3, 1};
  set.insert(2);
  set.erase(3);
  CHECK(set.size() == 2 && !set.empty() && *set.begin() == 1 && set.begin() != PartitionSet::end());
  CHECK(PartitionSet{} < set);
  PartitionList list{2, 0};
  list.push_back(1);
  CHECK((list.only(set) == PartitionList{2, 1}) && list.members().contains(0));
  CHECK(list.size() == 3 && !list.empty() && list.end() - list.begin() == 3);

  const Result<int> failed = Error{.file = "f", .line = 2, .cause = "c"};
  CHECK(!failed && to_string(failed.error()) == "f:2: c" && *Result<int>(5) == 5);
  CHECK(parse_config("version: 1\nno_such_key: 1\n", "text").error().line == 2);
  CHECK(!load_config("/no/such/file") && !Router::create(Config{}));
}

void a_router_routes_learns_and_restores() {
  const Result<Config> config = parse_config(
      "{version: 1, policy: {name: sita-e, cutoffs: [1h]}, learning: {min_jobs: 10},"
      " partitions: [{name: slow, cpus: 8, speed: 0.5}, {name: fast, cpus: 8}]}",
      "");
  Result<Router> router = Router::create(*config);
  router->observe({.time = 0s});
  const Decision small = router->route({.time_limit = 10min}, 0s);
  CHECK(small.partitions == PartitionList{0} && small.time_limit == 20min && small.size == 10min);
  const Decision large = router->route({.time_limit = kUnlimited}, 0s);
  CHECK(large.partitions == PartitionList{1} && !large.time_limit && !large.reason.empty());
  CHECK(router->route({.cpus = 9, .time_limit = 1h}, 0s).partitions.empty());

  CHECK(!router->plan().learned);
  for (std::uint32_t id = 1; id <= 200; ++id) {
    const Seconds now = id * 1h;
    const JobReport job{.id = id,
                        .phase = JobPhase::finished,
                        .newly_submitted = true,
                        .request = {.time_limit = (1 + id % 50) * 1min, .user = "u"},
                        .partitions = {1},
                        .submit = now - 1min,
                        .start = now - 1min,
                        .end = now};
    router->observe({.time = now, .jobs = {&job, 1}});
  }
  const Router& learned = *router;
  CHECK(learned.plan().learned && learned.plan().cutoffs.at(0).size < 1h);

  Result<Router> next = Router::create(*config);
  const std::optional<Error> refused = next->restore("{");
  CHECK(refused && !next->restore(learned.save()));
  CHECK(next->plan().learned && next->plan().cutoffs.at(0).size < 1h);
}

}  // namespace

int main() try {
  cluster_members_keep_their_names_and_places();
  job_members_keep_their_names_and_places();
  setting_members_keep_their_names_and_places();
  lists_and_results_work();
  a_router_routes_learns_and_restores();
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
