// Names everything that the second release added to the public headers. Members are given by name
// and in order, so one that is renamed, moved or retyped stops the build or fails a check.
#include <cstdio>
#include <cstdlib>
#include <shunt/config_file.hpp>
#include <shunt/decision.hpp>
#include <shunt/partition_load.hpp>
#include <shunt/router.hpp>
#include <type_traits>

#define CHECK(condition)                                         \
  if (!(condition)) {                                            \
    std::fprintf(stderr, "line %d: %s\n", __LINE__, #condition); \
    std::exit(1);                                                \
  }

namespace {

using namespace shunt;
using namespace std::chrono_literals;

template <auto... kValues>
constexpr bool counts_from_zero() {
  int expected = 0;
  return ((static_cast<int>(kValues) == expected++) && ...);
}

static_assert(counts_from_zero<Mode::enforce, Mode::shadow, Mode::fallback>());
static_assert(
    counts_from_zero<Term::memory, Term::cpus_per_gpu, Term::whole_nodes, Term::oversubscription,
                     Term::price, Term::preemption, Term::preempting, Term::submit_slots,
                     Term::cloud, Term::over_time>());
static_assert(counts_from_zero<Preemption::none, Preemption::suspend, Preemption::requeue,
                               Preemption::cancel>());
static_assert(
    counts_from_zero<Outcome::routed, Outcome::shadowed, Outcome::explicit_partition,
                     Outcome::reservation, Outcome::scrontab, Outcome::heterogeneous,
                     Outcome::exempt_user, Outcome::no_eligible_partition,
                     Outcome::no_configuration, Outcome::cluster_unknown, Outcome::internal_error,
                     Outcome::opted_out, Outcome::federated, Outcome::runs_at_home>());
static_assert(counts_from_zero<JobKind::ordinary, JobKind::reserved, JobKind::heterogeneous,
                               JobKind::recurring, JobKind::federated>());
static_assert(counts_from_zero<Pending::turn, Pending::held, Pending::limit, Pending::stuck,
                               Pending::in_transit>());
static_assert(std::is_same_v<decltype(Config::scheduler), std::shared_ptr<const SchedulerModel>>);

void cluster_members_keep_their_names_and_places() {
  const NodeGroup group{
      .withheld_cpus = 1, .withheld_nodes = 2, .reserved_from = 3s, .reserved_until = 4s};
  CHECK((group == NodeGroup{"", 0, 0, {}, {}, 1, 2, 3s, 4s}));
  const PartitionRules rules{.qos = {"q"},
                             .users = {"u"},
                             .groups = {"g"},
                             .min_time = 1s,
                             .max_time = 2s,
                             .min_cpus = 3,
                             .max_cpus = 4,
                             .max_memory_mb = 5,
                             .min_memory_per_cpu_mb = 6,
                             .max_memory_per_cpu_mb = 7,
                             .min_gpus = 8,
                             .max_gpus = 9,
                             .gpu_types = {"t"},
                             .features = {"f"}};
  CHECK((rules ==
         PartitionRules{
             {}, {}, 0, {}, {"q"}, {"u"}, {"g"}, 1s, 2s, 3, 4, 5, 6, 7, 8, 9, {"t"}, {"f"}}));
  const BillingWeight weight{.resource = "cpu", .weight = 2};
  CHECK((weight == BillingWeight{"cpu", 2}));
  const PartitionTerms terms{.billing = {weight},
                             .jobs_per_cpu = 2,
                             .preemptible = Preemption::cancel,
                             .preempts = true,
                             .cloud = false,
                             .over_time = 3s,
                             .submit_slots = "q"};
  CHECK((terms == PartitionTerms{{weight}, 2, Preemption::cancel, true, false, 3s, "q"}));
  const Partition partition{.overflow = {"b"},
                            .qos = "q",
                            .terms = terms,
                            .allow = {Term::price},
                            .has_topology = true,
                            .has_unseen_nodes = false};
  CHECK((partition == Partition{"",
                                1,
                                {},
                                true,
                                kUnlimited,
                                {},
                                false,
                                {},
                                {},
                                {},
                                {"b"},
                                "q",
                                terms,
                                {Term::price},
                                true,
                                false}));
  const PriorityWeights priority{.fairshare = 1,
                                 .age = 2,
                                 .max_age = 3s,
                                 .half_life = 4s,
                                 .multifactor = false,
                                 .site_factor_plugin = true};
  CHECK((priority == PriorityWeights{1, 2, 3s, 4s, false, true}));
  CHECK((Cluster{.priority = priority} == Cluster{{}, {}, {}, false, priority}));
  const NudgeSettings nudge{true, 5};
  const Config config{"",
                      {},
                      {},
                      SizeMeasure::time_limit,
                      {},
                      1s,
                      {},
                      1,
                      {Mode::enforce, true, "", "", false, {}, 1, 2s},
                      nudge,
                      nullptr};
  CHECK(config.nudge.enabled && config.nudge.max == 5 && config.plugin.trial == 2s);
}

void job_members_keep_their_names_and_places() {
  const JobNeeds needs{
      .submitter = nullptr, .preferred_features = "ib", .given_qos = "q", .earliest_start = 1s};
  const JobRequest job{1, {}, 1, "u", &needs, {}, {2}, true, JobKind::reserved, "c", "n"};
  CHECK(job.asked.contains(2) && job.asked_other && job.kind == JobKind::reserved &&
        job.comment == "c" && job.name == "n");
  const JobReport report{1,  JobPhase::waiting, false, job, {}, 0s,    0s,
                         0s, Pending::held,     true,  2s,  3,  false, true};
  CHECK(report.pending == Pending::held && report.with_default && report.given_limit == 2s &&
        report.nudge == 3 && !report.revisable && report.keeps_age);
  const FreeNode node{1, 2, 3, 4};
  CHECK(node.group == 1 && node.cpus == 2 && node.memory_mb == 3 && node.gpus == 4);
  const PartitionLoad load{1, 2, 3, 4, 5, 6, 7, 8, 9};
  CHECK(load.idle_cpus == 1 && load.running_jobs == 2 && load.waiting_jobs == 3 &&
        load.waiting_cpus == 4 && load.running_work == 5 && load.waiting_work == 6 &&
        load.listed_work == 7 && load.departures == 8 && load.incoming_cpus == 9);
  CHECK(load.jobs() == 5 && load.backlog() == 11);
  const Poll poll{0s, {}, false, {}, {&node, 1}, {&load, 1}, 5s};
  CHECK(poll.free_nodes.size() == 1 && poll.loads.size() == 1 && poll.trusted_for == 5s);
  const PartitionSet one{0, 1};
  const PartitionSet other{1, 2};
  CHECK((one & other).size() == 1 && (one | other).size() == 3 && (one - other).contains(0));
}

void answers_keep_their_names_and_places() {
  const Decision decision{{}, "", 0s, {}, 3, Outcome::opted_out, true, false, "q"};
  CHECK(decision.nudge == 3 && to_string(decision.outcome) == "opted_out" &&
        decision.with_default && !decision.shadow && decision.qos == "q");
  const Revision revision{1, {}, 2s, 3, "r", true, "q"};
  CHECK(revision.id == 1 && revision.partitions.empty() && revision.time_limit == 2s &&
        revision.nudge == 3 && revision.reason == "r" && revision.with_default &&
        revision.qos == "q" && revision.moves());
  const Explanation explanation{decision, {std::nullopt}};
  CHECK(explanation.decision.nudge == 3 && explanation.objections.size() == 1);
  const RouterStatus status{"p", Mode::shadow, SizeMeasure::actual, {}, {}, true, 1, 2, 3, "o"};
  CHECK(status.policy == "p" && status.mode == Mode::shadow && status.size == SizeMeasure::actual &&
        !status.plan.learned && status.loads.empty() && status.loads_current &&
        status.jobs_learned == 1 && status.arrival_rate == 2 && status.max_nudge == 3 &&
        status.nudge_objection == "o");
}

void a_router_explains_and_rescues() {
  const Result<Config> config = parse_config(
      "version: 1\npolicy: {name: fixed-cutoffs, cutoffs: [1h]}\npartitions: [{name: a, cpus: 8}, "
      "{name: b, cpus: 16}]",
      "text");
  Result<Router> router = Router::create(*config);
  const Explanation wide = router->explain({.cpus = 16, .time_limit = 1min}, 0s);
  CHECK(wide.objections.at(0) && !wide.objections.at(1));

  const JobRequest job{.cpus = 1, .time_limit = 1min};
  CHECK(router->route(job, 0s).partitions == PartitionList{0});
  Cluster cluster = router->cluster();
  cluster.partitions[0].up = false;
  CHECK(!router->update_cluster(cluster));
  const JobReport waiting{.id = 7, .phase = JobPhase::waiting, .request = job, .partitions = {0}};
  std::vector<Revision> revisions;
  for (Seconds now = 10s; revisions.empty() && now < 10min; now += 10s) {
    router->observe({.time = now, .jobs = {&waiting, 1}, .complete = true});
    revisions = router->revise(now);
  }
  CHECK(revisions.size() == 1 && revisions[0].id == 7 &&
        revisions[0].partitions.members().contains(1));
  CHECK(router->status(10min).policy == "fixed-cutoffs");
  static_assert(std::is_same_v<decltype(router->quiet_until()), Seconds>);
  static_assert(std::is_same_v<decltype(router->needs_polls()), bool>);
}

}  // namespace

int main() try {
  cluster_members_keep_their_names_and_places();
  job_members_keep_their_names_and_places();
  answers_keep_their_names_and_places();
  a_router_explains_and_rescues();
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
