#include <gtest/gtest.h>

#include <set>

#include "policy_core/policies/policy_table.hpp"
#include "policy_core/support/duration.hpp"
#include "sim_harness/logs/generator/poisson_trace.hpp"
#include "sim_harness/replay/parallel.hpp"
#include "sim_harness/tuning/change_search.hpp"
#include "sim_harness/tuning/config_text.hpp"
#include "sim_harness/tuning/policy_text.hpp"
#include "sim_harness/tuning/tuner.hpp"
#include "tests/support/fixtures.hpp"

namespace shunt::tuning {
namespace {

using sim::Metric;

std::string partitions_yaml(std::size_t count) {
  std::string yaml = "partitions:\n";
  for (std::size_t p = 0; p < count; ++p) yaml += "- {cpus: 2, name: p" + std::to_string(p) + "}\n";
  return yaml;
}

sim::Scenario scenario_for(const Config& config, const Distribution& sizes = Exponential{7200}) {
  return sim::prepare_scenario(sim::poisson_trace({.sizes = sizes, .jobs = 600}), config, 0.8);
}

TEST(SearchSpace, ProposesSettingsThatLoadForEveryPolicyAndLayout) {
  for (const std::size_t partitions : {1, 3, 64}) {
    const Config config = testing::config_from(partitions_yaml(partitions));
    const ConfigText text("version: 1\n" + partitions_yaml(partitions), "test.yaml");
    const sim::Scenario scenario = scenario_for(config, Exponential{partitions == 64 ? 1. : 7200.});
    SearchSpace space(scenario, config);
    Random random(1);
    for (const PolicyInfo& policy : policy_table()) {
      PolicyChoice choice = space.starting_point(policy);
      ASSERT_TRUE(space.accepts(choice)) << policy_text(choice);
      if (!SearchSpace::has_parameters(policy)) continue;
      int accepted = 0;
      for (int step = 0; step < 10; ++step) {
        const PolicyChoice next =
            step % 3 == 0 ? space.scatter(choice, random) : space.nudge(choice, 0.3, random);
        if (!space.accepts(next)) continue;
        ++accepted;
        choice = next;
      }
      EXPECT_GE(accepted, 5) << policy_text(choice);
      EXPECT_NO_THROW(text.with_policy(choice)) << policy_text(choice);
    }
  }
}

/// Searches fixed cutoffs from [1m, 2m], scored by a formula of them in hours instead of a replay.
template <typename Formula>
SearchResult search_formula(const Goal& goal, Formula formula) {
  const Config config = testing::config_from(
      "policy: {name: fixed-cutoffs, cutoffs: [1m, 2m], borrow: false}\n" + partitions_yaml(3));
  const sim::Scenario scenario = scenario_for(config);
  SearchSpace space(scenario, config);
  const SearchOptions options{{find_policy("fixed-cutoffs")}, goal};
  std::size_t asked = 0;
  SearchResult result = search(space, config, options, [&](std::span<const Trial> trials, bool) {
    std::vector<std::optional<Score>> scores;
    for (const Trial& trial : trials) {
      const auto hours = [&](std::size_t i) {
        return parse_duration(trial.policy.parameters[0].children[i].text)->count() / 3600;
      };
      scores.emplace_back(formula(hours(0), hours(1), trial.gap_scale));
    }
    asked += trials.size();
    return scores;
  });
  EXPECT_LE(asked, planned_trials(options));
  return result;
}

Score score_of(double slowdown, double p99_wait = 100) {
  Score score;
  score[Metric::slowdown] = slowdown;
  score[Metric::p99_wait] = p99_wait;
  return score;
}

double bowl(double first, double second) { return 1 + std::hypot(first - 2, second - 5); }

TEST(Search, FindsTheBottomOfABowl) {
  const SearchResult result =
      search_formula({}, [](double a, double b, double) { return score_of(bowl(a, b)); });
  ASSERT_TRUE(result.best);
  EXPECT_EQ(policy_text(result.best->policy),
            "{name: fixed-cutoffs, borrow: false, cutoffs: [2h, 5h]}");
}

TEST(Search, StopsAtAGuard) {
  const SearchResult result = search_formula(
      {.guards = {{Metric::p99_wait, 0.15}}},
      [](double a, double b, double) { return score_of(bowl(a, b), b > 4 ? 120 : 100); });
  ASSERT_TRUE(result.best);
  EXPECT_EQ(policy_text(result.best->policy),
            "{name: fixed-cutoffs, borrow: false, cutoffs: [2h, 4h]}");
}

TEST(Search, PassesOverAWinnerThatIsLuckyAtOneLoadOnly) {
  const SearchResult result = search_formula({}, [](double a, double b, double gap_scale) {
    return score_of(bowl(a, b) == 1 && gap_scale != 1 ? 3 : bowl(a, b));
  });
  ASSERT_TRUE(result.best);
  EXPECT_EQ(policy_text(result.ranking[0].policy),
            "{name: fixed-cutoffs, borrow: false, cutoffs: [2h, 5h]}");
  EXPECT_NE(policy_text(result.best->policy), policy_text(result.ranking[0].policy));
}

TEST(Search, FallsBackOnASaferSettingIfTheBestBreakAGuardAtOtherLoads) {
  const SearchResult result = search_formula(
      {.guards = {{Metric::p99_wait, 0.15}}}, [](double a, double b, double gap_scale) {
        const double at_the_edge = gap_scale == 1 ? 114 : 130;
        return score_of(bowl(a, b), b > 3 ? at_the_edge : 100);
      });
  ASSERT_TRUE(result.best);
  EXPECT_LT(result.best->ratios[Metric::slowdown], 0.8);
  EXPECT_EQ(result.best->ratios[Metric::p99_wait], 1);
}

TEST(Search, ProposesNothingWhereAllIsAlike) {
  EXPECT_FALSE(search_formula({}, [](double, double, double) { return score_of(5); }).best);
}

TEST(ChangeSearch, TakesTheBestFirstAndNothingThatAnotherHasMadeNeedlessOrThatBreaksAGuard) {
  std::vector<Change> candidates;
  for (const char* name : {"small", "rival", "best", "harsh", "useless"}) {
    candidates.push_back({.from = "home", .to = name});
  }
  std::size_t asked = 0;
  const auto score_round = [&](std::span<const Trial> trials, bool) {
    std::vector<std::optional<Score>> scores;
    for (const Trial& trial : trials) {
      const auto has = [&](auto to) {
        return std::ranges::count(trial.changes, to, &Change::to) > 0;
      };
      const double shared_room = has("best") ? 50 : has("rival") ? 60 : 100;
      scores.emplace_back(
          score_of(shared_room * (has("small") ? 0.9 : 1) * (has("harsh") ? 0.1 : 1),
                   has("harsh") ? 200 : 100));
    }
    asked += trials.size();
    return scores;
  };
  std::vector<std::string> chosen;
  for (const Change& change :
       choose_changes({}, candidates, {.guards = {{Metric::p99_wait, 0.15}}}, score_round)) {
    chosen.push_back(change.to);
  }
  EXPECT_EQ(chosen, (std::vector<std::string>{"best", "small"}));
  EXPECT_LE(asked, planned_change_trials(candidates.size()));
}

TEST(Tuner, TheSearchIsBlindToTheLaterPart) {
  const Config config = testing::config_from("policy: random\n" + partitions_yaml(3));
  const TuneOptions options{.search = {.policies = {find_policy("fixed-cutoffs")}, .trials = 12}};
  sim::Scenario scenario = scenario_for(config);
  const SearchRun first = search_earlier_part(scenario, config, options);
  for (sim::TraceJob& job : std::span(scenario.trace.jobs).subspan(first.earlier_jobs)) {
    job.run = job.limit = 7 * job.run;
  }
  const SearchRun second = search_earlier_part(scenario, config, options);
  ASSERT_EQ(first.found.ranking.size(), 2U);
  for (std::size_t i = 0; i < 2; ++i) {
    EXPECT_EQ(first.found.ranking[i].ratios.values, second.found.ranking[i].ratios.values);
  }
}

TEST(Tuner, JudgesACandidateOnTheLaterPart) {
  const std::string idle_partition = "policy: {name: fixed-cutoffs, cutoffs: [1s]}\n";
  const auto verdict = [](const std::string& current, const std::string& candidate,
                          Goal goal = {}) {
    const Config config = testing::config_from(current + partitions_yaml(2));
    const Finding best{testing::config_from(candidate + partitions_yaml(2)).policy};
    return assess_on_later_part(scenario_for(config), config, {.search = {.goal = std::move(goal)}},
                                {.found = {best}, .earlier_jobs = 300})
        .verdict;
  };
  const std::string pooled = "policy: all-partitions\n";
  EXPECT_EQ(verdict(idle_partition, pooled), HoldoutResult::improved);
  EXPECT_EQ(verdict(pooled, idle_partition), HoldoutResult::worse);
  EXPECT_EQ(verdict(pooled, pooled), HoldoutResult::within_noise);
  EXPECT_EQ(verdict(idle_partition, pooled, {.guards = {{Metric::max_wait, -0.9999}}}),
            HoldoutResult::guard_broken);
}

TEST(Tuner, NeverVolunteersAPolicyThatThePluginShouldNotRun) {
  for (const PolicyInfo* policy : default_policies(testing::config_from(partitions_yaml(2)))) {
    EXPECT_NE(policy->name, "reverse");
  }
  const Config blind =
      testing::config_from("policy: random\nobserve: false\n" + partitions_yaml(2));
  for (const PolicyInfo* policy : default_policies(blind)) EXPECT_FALSE(policy->uses_load);
}

TEST(Shards, BeginWithDisjointPartsAndEachCanFinishAlone) {
  std::multiset<std::size_t> own;
  for (std::size_t index = 0; index < 4; ++index) {
    const std::vector<std::size_t> order = shard_order({index, 4}, 12);
    own.insert(order.begin(), order.begin() + 3);
    EXPECT_EQ(std::set(order.begin(), order.end()).size(), 12U);
  }
  for (std::size_t trial = 0; trial < 12; ++trial) EXPECT_EQ(own.count(trial), 1U);
}

TEST(Parallel, RethrowsTheFailureOfTheLowestIndex) {
  const auto fail_from_three = [](std::size_t index) {
    if (index >= 3) throw std::runtime_error(std::to_string(index));
  };
  try {
    sim::for_each_in_parallel(50, 4, fail_from_three);
    FAIL() << "nothing was thrown";
  } catch (const std::runtime_error& error) {
    EXPECT_STREQ(error.what(), "3");
  }
}

}  // namespace
}  // namespace shunt::tuning
