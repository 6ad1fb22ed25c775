#pragma once

#include "policy_core/learning/arrival_rate.hpp"
#include "policy_core/learning/decay.hpp"
#include "policy_core/learning/job_sizer.hpp"
#include "policy_core/learning/moments.hpp"
#include "policy_core/learning/size_histogram.hpp"

namespace shunt {

/// Learns the workload from submitted and finished jobs, in bounded memory.
class Learner {
 public:
  /// All that is learned. Weights are relative to `origin`.
  struct State {
    std::uint64_t submitted = 0;
    std::uint64_t finished = 0;
    Seconds origin{};
    ArrivalRate::State arrivals;
    Moments::Summary limits;
    Moments::Summary runs;
    std::vector<SizeHistogram::Bin> bins;
    std::vector<Responses> responses;  ///< With weights of their own, as of the last of them.
  };

  explicit Learner(const LearningSettings& settings);

  void add_submitted(const JobRequest& job, const JobSize& size, Seconds time);
  /// `run` is at speed 1.
  void add_finished(const JobRequest& job, const JobSize& size, Seconds run, Seconds time);
  void add_response(PartitionIndex partition, Seconds response, Seconds time);

  /// Nothing until `min_jobs` have been submitted.
  std::optional<Workload> workload(Seconds now) const;
  /// Whether workload() may have moved noticeably since mark_planned().
  bool has_news(Seconds now) const;
  void mark_planned(Seconds now);
  /// When has_news() turns true without any new job.
  Seconds stale_at() const;

  std::uint64_t submitted() const { return submitted_; }
  double arrival_rate(Seconds now) const { return arrivals_.at(now); }
  State state() const;
  void assign(const State& state);

 private:
  double weigh(Seconds time);

  LearningSettings settings_;
  Decay decay_;
  SizeHistogram histogram_;
  Moments limits_;
  Moments runs_;
  ArrivalRate arrivals_;
  std::vector<Responses> responses_;
  Seconds responses_at_{};  ///< What their weights are relative to.
  std::uint64_t submitted_ = 0;
  std::uint64_t finished_ = 0;

  Seconds planned_at_ = -kUnlimited;
  std::uint64_t news_at_ = 0;  ///< A value of submitted_ + finished_.
};

}  // namespace shunt
