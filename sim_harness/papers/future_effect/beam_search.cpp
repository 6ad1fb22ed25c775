#include "sim_harness/papers/future_effect/beam_search.hpp"

#include <algorithm>
#include <span>

#include "policy_core/queueing/capacity.hpp"

namespace shunt::reproduce {
namespace {

/// One job's place, and the partial assignment that it extends.
struct Assignment {
  std::uint32_t parent;
  std::uint32_t host;
};

/// Partial assignments of the same jobs. Each is a row: the sum of the responses so far, then each
/// host's backlog when the next job arrives. Lower is better in every column.
class Partials {
 public:
  explicit Partials(std::size_t hosts) : columns_(hosts + 1) {}

  std::size_t size() const { return cells_.size() / columns_; }
  std::span<const double> operator[](std::size_t row) const {
    return {&cells_[row * columns_], columns_};
  }
  std::span<double> add(std::span<const double> row) {
    cells_.insert(cells_.end(), row.begin(), row.end());
    return std::span(cells_).last(columns_);
  }
  void clear() { cells_.clear(); }

  bool any_as_good_as(std::span<const double> row) const {
    for (std::size_t other = 0; other < size(); ++other) {
      if (std::ranges::equal((*this)[other], row, std::less_equal{})) return true;
    }
    return false;
  }

 private:
  std::size_t columns_;
  std::vector<double> cells_;
};

/// What a backlog at each host is expected to cost later jobs, per second squared. This is the
/// value of an M/G/1 queue's state; it only ranks the candidates.
std::vector<double> backlog_prices(const sim::Scenario& scenario) {
  const std::vector<sim::TraceJob>& jobs = scenario.trace.jobs;
  const double span = jobs.back().submit - jobs.front().submit;
  const double rate = span > 0 ? static_cast<double>(jobs.size()) / span : 0;
  const double slack = std::max(0.05, 1 - scenario.load);
  std::vector<double> prices = Capacities(scenario.machine).shares();
  for (double& price : prices) price *= rate / (2 * slack);
  return prices;
}

}  // namespace

std::vector<PartitionIndex> beam_search(const sim::Scenario& scenario, std::size_t width) {
  const std::vector<sim::TraceJob>& jobs = scenario.trace.jobs;
  const std::vector<double> prices = backlog_prices(scenario);
  const std::size_t hosts = prices.size();

  Partials kept(hosts);
  Partials candidates(hosts);
  kept.add(std::vector<double>(hosts + 1));
  std::vector<std::vector<Assignment>> placements(jobs.size());
  std::vector<std::pair<double, std::size_t>> ranking;
  for (sim::JobIndex job = 0; job < jobs.size(); ++job) {
    const double gap =
        job + 1 < jobs.size() ? jobs[job + 1].submit - jobs[job].submit : kUnlimited.count();
    candidates.clear();
    ranking.clear();
    for (std::size_t candidate = 0; candidate < kept.size() * hosts; ++candidate) {
      const std::span<double> row = candidates.add(kept[candidate / hosts]);
      const std::span<double> backlogs = row.subspan(1);
      row[0] += backlogs[candidate % hosts] += scenario.run_time(job, candidate % hosts);
      double outlook = row[0];
      for (std::size_t host = 0; host < hosts; ++host) {
        backlogs[host] = std::max(0.0, backlogs[host] - gap);
        outlook += prices[host] * backlogs[host] * backlogs[host];
      }
      ranking.emplace_back(outlook, candidate);
    }
    // A candidate can be beaten only by one that ranks before it.
    std::ranges::sort(ranking);
    kept.clear();
    for (const auto& [outlook, candidate] : ranking) {
      if (kept.any_as_good_as(candidates[candidate])) continue;
      if (kept.size() == width) break;
      kept.add(candidates[candidate]);
      placements[job].push_back({static_cast<std::uint32_t>(candidate / hosts),
                                 static_cast<std::uint32_t>(candidate % hosts)});
    }
  }
  std::vector<PartitionIndex> best(jobs.size());
  for (std::size_t job = jobs.size(), row = 0; job-- > 0; row = placements[job][row].parent) {
    best[job] = placements[job][row].host;
  }
  return best;
}

}  // namespace shunt::reproduce
