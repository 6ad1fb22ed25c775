#include "policy_core/learning/learner.hpp"

namespace shunt {
namespace {

/// A plan is due after this fraction of the remembered jobs, or of the shorter half-life.
constexpr double kNewsInJobs = 0.02;
constexpr double kNewsInTime = 0.125;
/// A partition's mean response comes from a few bad days, so it needs a longer memory than sizes.
constexpr double kResponseHalfLives = 2;

double width_in(const JobRequest& job, const JobSize& size) {
  return size.width.resource == Resource::gpus ? size.width.amount
                                               : std::max(size.width.amount, job.cpus);
}

}  // namespace

Learner::Learner(const LearningSettings& settings)
    : settings_(settings),
      decay_(settings.half_life, Seconds{0}),
      arrivals_(settings.rate_half_life) {}

double Learner::weigh(Seconds time) {
  return decay_.weigh(time, [&](double factor) {
    histogram_.scale(factor);
    limits_.scale(factor);
    runs_.scale(factor);
  });
}

void Learner::add_submitted(const JobRequest& job, const JobSize& size, Seconds time) {
  const double weight = weigh(time) * job.array_tasks;
  histogram_.add_submitted(size.size.count(), width_in(job, size), size.expected_run.count(),
                           weight);
  limits_.add(size.limit.count(), weight);
  arrivals_.add(time, job.array_tasks);
  if (submitted_ < settings_.min_jobs) news_at_ = 0;
  submitted_ += job.array_tasks;
}

void Learner::add_finished(const JobRequest& job, const JobSize& size, Seconds run, Seconds time) {
  const double weight = weigh(time);
  histogram_.add_finished(size.size.count(), width_in(job, size), size.expected_run.count(),
                          run.count(), weight);
  runs_.add(run.count(), weight);
  if (++finished_ == settings_.min_jobs) news_at_ = 0;
}

void Learner::add_response(PartitionIndex partition, Seconds response, Seconds time) {
  if (!(response >= Seconds{0} && response < kUnlimited)) return;
  if (partition >= responses_.size()) responses_.resize(partition + 1);
  if (const Seconds passed = time - responses_at_; abs(passed) > settings_.half_life / 8) {
    const double left =
        std::exp2(-std::max(0.0, passed / (kResponseHalfLives * settings_.half_life)));
    for (Responses& sums : responses_) sums = {sums.jobs * left, sums.seconds * left};
    responses_at_ = time;
  }
  responses_[partition].jobs += 1;
  responses_[partition].seconds += response.count();
}

std::optional<Workload> Learner::workload(Seconds now) const {
  if (submitted_ < settings_.min_jobs) return std::nullopt;
  // Weights as of the last arrival, so that a quiet spell cannot round them all to zero.
  Workload workload{histogram_.sizes(1 / decay_.weight(arrivals_.state().last)), arrivals_.at(now)};
  SizeBin total;
  for (const SizeBin& bin : workload.sizes) {
    total.jobs += bin.jobs;
    total.cpus += bin.cpus;
    total.work += bin.work;
  }
  if (!(total.jobs > 0 && total.work > 0 && std::isfinite(total.work))) return std::nullopt;
  workload.knows_runs = finished_ >= settings_.min_jobs;
  workload.mean_cpus = total.cpus / total.jobs;
  workload.mean_work = total.work / total.jobs;
  const Moments::Summary times = (workload.knows_runs ? runs_ : limits_).summary();
  workload.run_variation = times.mean > 0 ? std::sqrt(times.variance) / times.mean : 0;
  workload.responses = responses_;
  return workload;
}

bool Learner::has_news(Seconds now) const {
  // A clock that was set back far enough is news, too.
  return submitted_ + finished_ > news_at_ || now >= stale_at() ||
         planned_at_ - now >= stale_at() - planned_at_;
}

Seconds Learner::stale_at() const {
  return planned_at_ + kNewsInTime * std::min(settings_.half_life, settings_.rate_half_life);
}

void Learner::mark_planned(Seconds now) {
  planned_at_ = now;
  const double remembered = limits_.summary().weight / std::max(1.0, decay_.weight(now));
  const double news = kNewsInJobs * std::min(remembered, static_cast<double>(submitted_));
  news_at_ = submitted_ + finished_ + static_cast<std::uint64_t>(news);
}

Learner::State Learner::state() const {
  State state{submitted_,        finished_,         decay_.origin(),
              arrivals_.state(), limits_.summary(), runs_.summary()};
  std::ranges::copy_if(histogram_.bins(), std::back_inserter(state.bins),
                       [](const auto& bin) { return bin.jobs > 0 || bin.finished_expected > 0; });
  state.responses = responses_;
  return state;
}

void Learner::assign(const State& state) {
  *this = Learner(settings_);
  submitted_ = state.submitted;
  finished_ = state.finished;
  decay_ = Decay(settings_.half_life, state.origin);
  arrivals_.assign(state.arrivals);
  limits_.assign(state.limits);
  runs_.assign(state.runs);
  responses_ = state.responses;
  responses_at_ = state.arrivals.last;
  for (const SizeHistogram::Bin& bin : state.bins) histogram_.merge(bin);
}

}  // namespace shunt
