#pragma once

#include "sim_harness/replay/verdict/verdict.hpp"

namespace shunt::report {

using sim::kSlurmPolicy;

/// How many samples of its plan each replay should record for a report.
inline constexpr std::size_t kPlanSamples = 150;

struct ReportInput {
  const sim::Scenario& scenario;
  const Config& config;
  std::span<const sim::ReplayResult> results;  ///< Among them, kSlurmPolicy and the baseline.
  const sim::Verdict& verdict;
  /// The verdict on the same policy with Scenario::route_all reversed. It is set only if some job
  /// named a partition.
  std::optional<sim::Verdict> other_view;
  std::string_view scheduler = "easy";  ///< Its name on the command line.
  sim::JobIndex warm_up = 0;            ///< How many of the first jobs are not counted.
};

struct PolicyRow {
  const sim::ReplayResult* result = nullptr;
  std::string label;  ///< For tables and charts.
  sim::Estimates all_jobs;
  sim::Estimates largest_jobs;
  sim::Summary summary;
  std::string name;  ///< For sentences.
};

/// The figures that several sections of a report share.
class Study : public ReportInput {
 public:
  explicit Study(const ReportInput& input);
  Study(const Study&) = delete;
  Study& operator=(const Study&) = delete;

  const PolicyRow& baseline() const { return *baseline_; }
  /// The policy that the verdict is on.
  const PolicyRow& subject() const { return *charted_.front(); }
  bool compares() const { return verdict.change.has_value(); }
  bool far_off() const { return verdict.fidelity == sim::Fidelity::far; }
  const PolicyRow* find(std::string_view policy) const;

  const std::vector<PolicyRow>& rows() const { return rows_; }
  /// The subject, the baseline, and as many of the best others as a chart has room for.
  const std::vector<const PolicyRow*>& charted() const { return charted_; }

  const std::vector<sim::JobIndex>& counted() const { return counted_; }
  /// The 1% of the counted jobs that use the most CPU time, in submit order.
  const std::vector<sim::JobIndex>& largest() const { return largest_; }

  const sim::TraceJob& job(sim::JobIndex index) const { return scenario.trace.jobs[index]; }
  sim::JobTimes times(const PolicyRow& row, sim::JobIndex index) const {
    return sim::times_of(scenario, *row.result, index);
  }
  double work(sim::JobIndex index) const { return job(index).run * job(index).cpus; }
  double work(std::span<const sim::JobIndex> jobs) const;

  /// A row's figure over the baseline's.
  sim::Interval change(const PolicyRow& row, sim::Metric metric,
                       sim::Estimates PolicyRow::*jobs = &PolicyRow::all_jobs) const {
    return (row.*jobs)[metric].ratio_to((*baseline_.*jobs)[metric]);
  }

 private:
  void choose_charted();

  std::vector<sim::JobIndex> counted_;
  std::vector<sim::JobIndex> largest_;
  std::vector<PolicyRow> rows_;
  const PolicyRow* baseline_ = nullptr;
  std::vector<const PolicyRow*> charted_;
};

}  // namespace shunt::report
