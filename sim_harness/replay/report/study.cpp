#include "sim_harness/replay/report/study.hpp"

#include "sim_harness/replay/parallel.hpp"
#include "sim_harness/replay/verdict/verdict_text.hpp"

namespace shunt::report {
namespace {

constexpr std::size_t kMostCharted = 4;

}  // namespace

Study::Study(const ReportInput& input)
    : ReportInput(input),
      counted_(sim::jobs_from(scenario, warm_up)),
      largest_(sim::largest_jobs(scenario, warm_up)),
      rows_(results.size()) {
  sim::for_each_in_parallel(rows_.size(), 0, [&](std::size_t i) {
    const sim::ReplayResult& result = results[i];
    rows_[i] = {&result,
                sim::label_of_policy(result.policy, result.oracle),
                sim::estimate_metrics(scenario, result, counted_),
                sim::estimate_metrics(scenario, result, largest_),
                sim::summarise(scenario, result, warm_up, counted_.back() + 1),
                std::string(sim::name_in_words(result.policy))};
  });
  baseline_ = find(verdict.baseline);
  choose_charted();
}

void Study::choose_charted() {
  for (const PolicyRow& row : rows_) {
    if (&row != baseline_ && row.result->policy != sim::kRecordedPolicy) charted_.push_back(&row);
  }
  std::ranges::stable_sort(charted_, {}, [&](const PolicyRow* row) {
    return std::tuple(row->result->policy != verdict.policy, row->result->policy == kSlurmPolicy,
                      row->all_jobs[sim::Metric::mean_wait].value());
  });
  charted_.insert(charted_.begin() + (compares() ? 1 : 0), baseline_);
  charted_.resize(std::min(charted_.size(), kMostCharted));
}

const PolicyRow* Study::find(std::string_view policy) const {
  const auto row = std::ranges::find_if(rows_, [&](auto& r) { return r.result->policy == policy; });
  return row != rows_.end() ? &*row : nullptr;
}

double Study::work(std::span<const sim::JobIndex> jobs) const {
  double total = 0;
  for (const sim::JobIndex index : jobs) total += work(index);
  return total;
}

}  // namespace shunt::report
