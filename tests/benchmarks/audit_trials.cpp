// How often `shunt audit` claims a gain that is not there, and how long it needs to find one that
// is. docs/audit.md has the results.
//
//     audit_trials false-gains [TRIALS]     Simulated trials in which Shunt changes no total wait.
//     audit_trials real-logs LOG...         Real waits, with trials that never took place.
//     audit_trials days [TRIALS]            Simulated trials in which Shunt halves the mean wait.

#include <numeric>

#include "sim_harness/logs/formats/read_trace.hpp"
#include "sim_harness/replay/parallel.hpp"
#include "sim_harness/statistics/ranks.hpp"
#include "tests/support/simulated_trial.hpp"

namespace {

using namespace shunt;
using namespace shunt::testing;
using audit::Conclusion;

constexpr double kUsualPeriodDays = 2;
constexpr double kUsualTrialDays = 32;

double total_of(const std::vector<double>& waits) {
  return std::accumulate(waits.begin(), waits.end(), 0.0);
}

void print_claims(std::string_view what, const std::vector<Conclusion>& verdicts) {
  const auto count = [&](Conclusion verdict) { return std::ranges::count(verdicts, verdict); };
  fmt::print("{:<44} {:4} trials: {:3} gains, {:3} losses, {:3} with too little data\n", what,
             verdicts.size(), count(Conclusion::gain), count(Conclusion::loss),
             count(Conclusion::too_little_data));
}

void count_false_gains(std::size_t trials) {
  constexpr std::array kLoads{0.7, 0.8, 0.9, 0.97};
  for (const auto& each : {std::pair("nothing to change", &site_with_no_choice),
                           std::pair("the nudge reorders equal jobs", &site_with_equal_jobs)}) {
    std::vector<Conclusion> all;
    for (const double load : kLoads) {
      std::vector<Conclusion> verdicts(trials / kLoads.size());
      sim::for_each_in_parallel(verdicts.size(), 0, [&](std::size_t i) {
        const TrialSite site = each.second(load, kUsualTrialDays, 1 + all.size() + i);
        verdicts[i] =
            audit_after(site, waits_in(site, kUsualPeriodDays), kUsualPeriodDays, kUsualTrialDays)
                .verdict;
      });
      print_claims(fmt::format("{}, load {}", each.first, load), verdicts);
      all.insert(all.end(), verdicts.begin(), verdicts.end());
    }
    print_claims(each.first, all);
  }
}

/// Each trial has a seed of its own, and begins at a day of its own.
void count_false_gains_in(const std::string& file) {
  TrialSite site{.trace = sim::read_trace({file})};
  std::erase_if(site.trace.jobs, [](const sim::TraceJob& job) { return job.recorded_wait < 0; });
  std::ranges::stable_sort(site.trace.jobs, {}, &sim::TraceJob::submit);
  if (site.trace.jobs.empty()) return fmt::print("{} has no waits\n", file);
  std::vector<double> waits;
  for (const sim::TraceJob& job : site.trace.jobs) waits.push_back(job.recorded_wait);
  const double first = site.trace.jobs.front().submit;
  const double last = std::max(first, site.trace.jobs.back().submit - kUsualTrialDays * kTrialDay);
  std::vector<Conclusion> verdicts;
  for (Random random(1); verdicts.size() < 100; ++site.config.seed) {
    const double start = std::lerp(first, last, random.uniform());
    verdicts.push_back(audit_after(site, waits, kUsualPeriodDays, kUsualTrialDays, start).verdict);
  }
  print_claims(file.substr(file.rfind('/') + 1), verdicts);
}

/// Adds a spare partition that only Shunt can use, and lets just so many jobs use it that the mean
/// wait is halved. Returns the true ratio of the mean waits.
double halve_the_wait(TrialSite& site, std::uint64_t seed) {
  site.config = trial_config(
      "policy: all-partitions\npoll_interval: 10m\n"
      "partitions: [{name: a, cpus: 64, default: true}, {name: spare, cpus: 32}]",
      seed);
  site.trace.profiles = {{.partition = "a"}, {.partition = "a", .opted_out = true}};
  const auto total_with = [&](double share) {
    Random random(~seed);
    for (sim::TraceJob& job : site.trace.jobs) job.profile = random.uniform() < share ? 0 : 1;
    return total_of(waits_in(site, 0));
  };
  const double without = total_with(0);
  double ratio = 1;
  double low = 0;
  double high = 1;
  for (int step = 0; step < 12 && std::abs(ratio - 0.5) > 0.01; ++step) {
    const double share = std::midpoint(low, high);
    ratio = total_with(share) / without;
    (ratio > 0.5 ? low : high) = share;
  }
  if (!(std::abs(ratio - 0.5) < 0.2)) throw std::runtime_error("the mean wait could not be halved");
  return ratio;
}

/// Each queue has its own users and CPUs, and all of them switch modes together.
class SiteOfQueues {
 public:
  SiteOfQueues(std::size_t queues, double days, std::uint64_t seed) {
    for (std::size_t q = 0; q < queues; ++q) {
      TrialSite& queue = queues_.emplace_back();
      queue.trace = bursty_jobs(0.75, days, seed * queues + q);
      true_ratio += halve_the_wait(queue, seed) / static_cast<double>(queues);
      for (std::size_t job = 0; job < queue.trace.jobs.size(); ++job) order_.emplace_back(q, job);
    }
    const auto job_at = [&](const auto& at) { return queues_[at.first].trace.jobs[at.second]; };
    std::ranges::stable_sort(order_, {}, [&](const auto& at) { return job_at(at).submit; });
    whole = {queues_.front().config, {.profiles = queues_.front().trace.profiles}};
    std::ranges::transform(order_, std::back_inserter(whole.trace.jobs), job_at);
  }

  /// Parallel to the jobs of `whole`.
  std::vector<double> waits(double period_days) const {
    std::vector<std::vector<double>> by_queue(queues_.size());
    std::ranges::transform(queues_, by_queue.begin(),
                           [&](const TrialSite& queue) { return waits_in(queue, period_days); });
    std::vector<double> all(order_.size());
    std::ranges::transform(order_, all.begin(),
                           [&](const auto& at) { return by_queue[at.first][at.second]; });
    return all;
  }

  TrialSite whole;
  double true_ratio = 0;  ///< The mean over the queues.

 private:
  std::vector<TrialSite> queues_;
  std::vector<std::pair<std::size_t, std::size_t>> order_;  ///< A queue, and a job in it.
};

void measure_days(std::size_t queues, std::size_t trials, const std::vector<double>& lengths) {
  constexpr std::array kPeriodDays{0.25, 0.5, 1.0, 2.0, 4.0};
  struct Row {
    std::vector<std::vector<Conclusion>> by_length;
    std::vector<double> measured;
  };
  std::vector<Row> rows(kPeriodDays.size(), {{lengths.size(), std::vector<Conclusion>(trials)},
                                             std::vector<double>(trials)});
  std::vector<double> truths(trials);
  sim::for_each_in_parallel(trials, 0, [&](std::size_t trial) {
    const SiteOfQueues site(queues, lengths.back(), trial + 1);
    truths[trial] = site.true_ratio;
    for (std::size_t p = 0; p < kPeriodDays.size(); ++p) {
      const std::vector<double> waits = site.waits(kPeriodDays.at(p));
      for (std::size_t length = 0; length < lengths.size(); ++length) {
        const audit::Audit audit =
            audit_after(site.whole, waits, kPeriodDays.at(p), lengths[length]);
        rows[p].by_length[length][trial] = audit.verdict;
        rows[p].measured[trial] = audit.waiting().ratio.value;
      }
    }
  });
  fmt::print(
      "\nQueues: {}, trials: {}, true ratio {:.2f} to {:.2f}. Share that find the gain, by days:\n",
      queues, trials, std::ranges::min(truths), std::ranges::max(truths));
  fmt::print("period");
  for (const double days : lengths) fmt::print("{:6}", days);
  fmt::print("  median ratio measured\n");
  for (std::size_t p = 0; p < kPeriodDays.size(); ++p) {
    fmt::print("{:5}d", kPeriodDays.at(p));
    for (const std::vector<Conclusion>& verdicts : rows[p].by_length) {
      fmt::print("{:5}%",
                 100 * std::ranges::count(verdicts, Conclusion::gain) / std::ssize(verdicts));
    }
    fmt::print("  {:.2f}\n", sim::percentile(rows[p].measured, 0.5));
  }
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv + 1, argv + argc);
  const std::string part = words.empty() ? "" : words.front();
  const auto trials = [&](std::size_t usual) {
    return words.size() > 1 ? std::max<std::size_t>(4, std::stoul(words[1])) : usual;
  };
  if (part == "false-gains") {
    count_false_gains(trials(200));
  } else if (part == "real-logs") {
    std::for_each(words.begin() + 1, words.end(), count_false_gains_in);
  } else if (part == "days") {
    measure_days(8, trials(30), {16, 32, 64, 96, 128, 192, 256});
  } else {
    fmt::print(stderr,
               "usage: audit_trials false-gains [TRIALS] | real-logs LOG... | days [TRIALS]\n");
    return 2;
  }
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
