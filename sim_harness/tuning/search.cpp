#include "sim_harness/tuning/search.hpp"

#include <set>

#include "policy_core/policies/policy_table.hpp"
#include "sim_harness/tuning/policy_text.hpp"

namespace shunt::tuning {
namespace {

constexpr double kScatteredShare = 0.4;
constexpr std::array kSteps{0.5, 0.35, 0.25, 0.15, 0.1};
constexpr std::size_t kParents = 6;
constexpr std::size_t kParentsPerRival = 2;
/// Another policy than the leading one is refined only while its cost is within this factor.
constexpr double kRivalWithin = 1.3;
/// The best settings come close to breaking the guards, and may all break them at another load. So
/// for each of these parts of the allowances, the best setting that stays within it is a finalist
/// too.
constexpr std::array kAllowanceParts{1.0, 0.5, 0.0};
constexpr std::array kFinalGapScales{0.96, 1.04};
/// A small space runs out of new settings; this is how often to look for one.
constexpr int kAttempts = 20;

class Searcher {
 public:
  Searcher(SearchSpace& space, const Config& current, const SearchOptions& options,
           const ScoreRound& score_round)
      : space_(space),
        current_(current.policy),
        options_(options),
        score_round_(score_round),
        random_(current.seed) {}

  SearchResult run() {
    current_score_ = *score_round_(std::vector<Trial>{{current_}}, true).front();
    proposed_.insert(policy_text(current_));
    findings_.push_back({current_, ratios_to(current_score_, current_score_)});

    for (const PolicyInfo* policy : options_.policies) {
      propose([&] { return space_.starting_point(*policy); });
    }
    finish_round();
    const auto scattered =
        static_cast<std::size_t>(kScatteredShare * static_cast<double>(options_.trials));
    propose_scattered(scattered);
    finish_round();
    std::size_t left = options_.trials - scattered;
    for (std::size_t round = 0; round < kSteps.size() && !result_.out_of_time; ++round) {
      const std::size_t count = left / (kSteps.size() - round);
      propose_neighbours(count, kSteps.at(round));
      finish_round();
      left -= count;
    }
    rank_policies();
    result_.best = hold_final();
    return result_;
  }

 private:
  template <typename Make>
  void propose(Make make) {
    for (int attempt = 0; attempt < kAttempts; ++attempt) {
      PolicyChoice choice = make();
      if (!proposed_.insert(policy_text(choice)).second || !space_.accepts(choice)) continue;
      round_.push_back({std::move(choice)});
      return;
    }
  }

  /// Half go to the policy that started best, and the rest to each in turn.
  void propose_scattered(std::size_t count) {
    std::vector<const Finding*> starts;
    for (const Finding& finding : findings_) {
      if (refinable(finding)) starts.push_back(&finding);
    }
    for (std::size_t i = 0; i < count && !starts.empty(); ++i) {
      const Finding& start = *starts[i % 2 == 0 ? 0 : (i / 2 + 1) % starts.size()];
      propose([&] { return space_.scatter(start.policy, random_); });
    }
  }

  void propose_neighbours(std::size_t count, double step) {
    std::vector<const Finding*> parents;
    std::map<std::string, std::size_t> parents_of_policy;
    for (const Finding& finding : findings_) {
      if (!refinable(finding)) continue;
      const bool leading = parents.empty() || parents[0]->policy.name == finding.policy.name;
      if (!leading && cost(finding) > kRivalWithin * cost(*parents[0])) continue;
      if (parents_of_policy[finding.policy.name]++ < (leading ? kParents : kParentsPerRival)) {
        parents.push_back(&finding);
      }
    }
    for (std::size_t i = 0; i < count && !parents.empty(); ++i) {
      propose([&] {
        // The lower of two draws favours the better parents.
        const std::size_t first = random_.below(parents.size());
        const std::size_t rank = std::min(first, random_.below(parents.size()));
        return space_.nudge(parents[rank]->policy, step, random_);
      });
    }
  }

  void finish_round() {
    const std::vector<Trial> trials = std::exchange(round_, {});
    const auto scores = score_round_(trials, false);
    for (std::size_t i = 0; i < trials.size(); ++i) {
      if (scores[i]) findings_.push_back({trials[i].policy, ratios_to(*scores[i], current_score_)});
      result_.out_of_time = result_.out_of_time || !scores[i];
    }
    result_.settings_tried = findings_.size() - 1;
    sort_by_cost(findings_);
  }

  void rank_policies() {
    std::set<std::string> ranked;
    for (const Finding& finding : findings_) {
      if (ranked.insert(finding.policy.name).second) result_.ranking.push_back(finding);
    }
  }

  std::optional<Finding> hold_final() {
    std::vector<Finding> finalists;
    for (const Finding& finding : findings_) {
      const auto first_within = [&](double part) {
        const auto within = [&](const Finding& f) {
          return !options_.goal.broken_guard(f.ratios, part);
        };
        return within(finding) && std::ranges::none_of(finalists, within);
      };
      const bool has_place = finalists.size() < options_.finalists ||
                             std::ranges::any_of(kAllowanceParts, first_within);
      if (has_place && finding.ratios[options_.goal.objective] < 1) finalists.push_back(finding);
    }
    if (!finalists.empty() && !result_.out_of_time) average_over_loads(finalists);
    sort_by_cost(finalists);
    return first_qualified(finalists);
  }

  void average_over_loads(std::vector<Finding>& finalists) {
    std::vector<Trial> trials;
    for (const double gap_scale : kFinalGapScales) {
      trials.push_back({current_, gap_scale});
      for (const Finding& finalist : finalists) trials.push_back({finalist.policy, gap_scale});
    }
    const auto scores = score_round_(trials, false);
    result_.out_of_time = !std::ranges::all_of(scores, &std::optional<Score>::has_value);
    if (result_.out_of_time) return;
    for (std::size_t i = 0; i < finalists.size(); ++i) {
      for (const sim::MetricInfo& info : sim::kMetrics) {
        double& ratio = finalists[i].ratios[info.metric];
        for (std::size_t at = 0; at < trials.size(); at += finalists.size() + 1) {
          ratio *= ratios_to(*scores[at + 1 + i], *scores[at])[info.metric];
        }
        ratio = std::pow(ratio, 1.0 / (kFinalGapScales.size() + 1));
      }
    }
  }

  std::optional<Finding> first_qualified(const std::vector<Finding>& findings) const {
    const auto first = std::ranges::find_if(findings, [&](auto& f) { return qualifies(f); });
    return first != findings.end() ? std::optional(*first) : std::nullopt;
  }

  bool qualifies(const Finding& finding) const {
    return finding.ratios[options_.goal.objective] < 1 &&
           !options_.goal.broken_guard(finding.ratios);
  }

  bool refinable(const Finding& finding) const {
    const PolicyInfo* policy = find_policy(finding.policy.name);
    return std::ranges::count(options_.policies, policy) > 0 &&
           SearchSpace::has_parameters(*policy);
  }

  double cost(const Finding& finding) const { return options_.goal.cost(finding.ratios); }

  /// Among findings of equal cost the earlier stays ahead, which prefers the current settings and
  /// then defaults.
  void sort_by_cost(std::vector<Finding>& findings) const {
    std::ranges::stable_sort(findings, {}, [&](const Finding& finding) { return cost(finding); });
  }

  SearchSpace& space_;
  const PolicyChoice& current_;
  const SearchOptions& options_;
  const ScoreRound& score_round_;
  Random random_;
  Score current_score_;
  std::set<std::string> proposed_;
  std::vector<Trial> round_;
  std::vector<Finding> findings_;  ///< Best first.
  SearchResult result_;
};

}  // namespace

std::size_t planned_trials(const SearchOptions& options) {
  const std::size_t in_final = 1 + options.finalists + kAllowanceParts.size();
  return 1 + options.policies.size() + options.trials + in_final * kFinalGapScales.size();
}

SearchResult search(SearchSpace& space, const Config& current, const SearchOptions& options,
                    const ScoreRound& score_round) {
  return Searcher(space, current, options, score_round).run();
}

}  // namespace shunt::tuning
