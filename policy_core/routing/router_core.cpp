#include "policy_core/routing/router_core.hpp"

#include <cmath>

#include "policy_core/eligibility/partition_names.hpp"
#include "policy_core/learning/saved_state.hpp"
#include "policy_core/policies/policy_table.hpp"
#include "policy_core/routing/mode.hpp"
#include "policy_core/support/input_error.hpp"

namespace shunt {
namespace {

const Cluster& checked_cluster(const Cluster& cluster, const std::string& file) {
  if (cluster.partitions.empty() || cluster.partitions.size() > kMaxPartitions) {
    throw InputError(file, 0, "expected from 1 to 64 partitions");
  }
  for (const Partition& partition : cluster.partitions) {
    const auto known = [&](std::size_t group) { return group < cluster.groups.size(); };
    if (!(partition.speed > 0 && std::isfinite(partition.speed)) ||
        !std::ranges::all_of(partition.groups, known)) {
      throw InputError(file, 0, "partition " + partition.name + ": bad speed or node group");
    }
  }
  return cluster;
}

std::vector<std::string> partition_names(const Cluster& cluster) {
  std::vector<std::string> names;
  names.reserve(cluster.partitions.size());
  for (PartitionIndex p = 0; p < cluster.partitions.size(); ++p) {
    names.push_back(label_of(cluster, p));
  }
  return names;
}

std::string_view measure_name(SizeMeasure measure) {
  return kSizeMeasureNames.at(static_cast<std::size_t>(measure));
}

/// How long a poll is trusted, unless it says so itself.
Seconds patience(Seconds poll_interval) { return 3 * poll_interval + Seconds{5}; }

}  // namespace

Router::Core::Core(const Config& config)
    : policy_(make_policy(config)),
      info_(find_policy(config.policy.name)),
      uses_load_(info_->uses_load || policy_->uses_load()),
      settings_(config.plugin),
      seed_(config.seed),
      poll_interval_(config.poll_interval),
      nudge_settings_(config.nudge),
      layout_(std::make_shared<Layout>(checked_cluster(config.cluster, config.file))),
      free_nodes_(std::make_shared<FreeNodes>()),
      sizer_(size_measure_for(*info_, config.size), config.default_time_limit,
             config.size == SizeMeasure::actual, config.size == SizeMeasure::cpu_time),
      nudge_scale_(nudge_settings_, settings_, cluster().priority),
      view_(capacities()),
      dealer_{Random(config.seed), std::vector<double>(capacities().size())},
      exemptions_(config, layout_->eligibility()),
      learner_(config.learning),
      ledger_(capacities()),
      reviser_(config, *policy_, *info_),
      nudger_(nudge_scale_),
      revising_dealer_{Random(~config.seed), dealer_.credit} {
  replan(Seconds{0}, {});
}

Decision Router::Core::route(const JobRequest& job, Seconds now) {
  const Intake intake = take_in(job, now);
  std::unique_lock lock(mutex_);
  if (!trusted_until_) trusted_until_ = now + patience(poll_interval_);
  const JobSize size = sizer_.measure(job);
  Decision decision = decide(job, size, intake, now, dealer_);
  lock.unlock();
  settle(job, intake, info_->keeps_home, decision);
  if (!uses_load_) return decision;
  const Capacities& capacities = intake.layout->capacities();
  const PartitionList bound_for = decision.partitions.empty()
                                      ? capacities.fastest_first().only(job.asked)
                                      : decision.partitions;
  lock.lock();
  view_.add({now, bound_for, static_cast<double>(job.array_tasks),
             static_cast<double>(std::max(job.cpus, 1U)), size.expected_run},
            capacities);
  return decision;
}

Explanation Router::Core::explain(const JobRequest& job, Seconds now) const {
  const Intake intake = take_in(job, now);
  std::unique_lock lock(mutex_);
  Dealer dealer = dealer_;
  Explanation explanation{decide(job, sizer_.measure(job), intake, now, dealer)};
  lock.unlock();
  settle(job, intake, info_->keeps_home, explanation.decision);
  const Layout& layout = *intake.layout;
  JobRequest judged = job;
  if (exemptions_.of(job) == Outcome::explicit_partition) judged.asked = {};
  for (PartitionIndex p = 0; p < layout.capacities().size(); ++p) {
    explanation.objections.push_back(layout.eligibility().objection(judged, p));
  }
  return explanation;
}

Router::Core::Intake Router::Core::take_in(const JobRequest& job, Seconds now) const {
  Intake intake{.mode = mode_at(settings_, seed_, now), .left_alone = exemptions_.of(job)};
  std::unique_lock lock(mutex_);
  intake.layout = layout_;
  const std::shared_ptr<const FreeNodes> free_nodes = uses_load_ ? free_nodes_ : nullptr;
  lock.unlock();
  if (intake.left_alone) return intake;
  const Layout& layout = *intake.layout;
  if (intake.mode != Mode::enforce && settings_.mode != Mode::shadow) {
    // So that no job is refused in one period of a trial that would run in the next.
    if (const Home home = layout.eligibility().home_of(job); !home.can_run && !home.unsure) {
      intake.mode = Mode::fallback;
    } else if (intake.mode == Mode::fallback) {
      intake.left_alone = Outcome::runs_at_home;
      return intake;
    }
  }
  intake.options = layout.options_for(job);
  if (intake.options.eligible.empty()) intake.left_alone = Outcome::no_eligible_partition;
  if (free_nodes) {
    intake.room = layout.eligibility().with_room(job, intake.options.eligible, *free_nodes);
  }
  return intake;
}

Decision Router::Core::decide(const JobRequest& job, const JobSize& size, const Intake& intake,
                              Seconds now, Dealer& dealer) const {
  Decision decision{.size = size.size, .shadow = intake.mode == Mode::shadow};
  if (nudge_scale_.max() > 0 && intake.mode != Mode::fallback && exemptions_.may_nudge(job)) {
    decision.nudge = nudge_scale_.for_work(sizer_.work(job));
  }
  if (intake.left_alone) {
    decision.outcome = *intake.left_alone;
    decision.reason =
        decision.outcome == Outcome::no_eligible_partition ? "no eligible partition" : "left alone";
    return decision;
  }
  const Capacities& capacities = intake.layout->capacities();
  const PartitionSet eligible = intake.options.eligible;
  Choice choice{.reason = intake.mode == Mode::fallback ? kFallbackReason : "no live data"};
  if (intake.mode == Mode::fallback ||
      (uses_load_ && !loads_current(now) && !policy_->lists_all_eligible(capacities))) {
    choice.partitions = capacities.fastest_first().only(eligible);
  } else {
    PartitionSet room;
    for (const PartitionIndex p : intake.room) {
      if (view_.loads()[p].idle_cpus >= job.cpus) room.insert(p);
    }
    choice = policy_->choose({job, size.size, size.expected_run, eligible, capacities,
                              view_.loads(), plan_, dealer, intake.options.home, room});
  }
  decision.partitions = choice.partitions;
  decision.reason = choice.reason;
  decision.outcome = decision.shadow ? Outcome::shadowed : Outcome::routed;
  return decision;
}

void Router::Core::settle(const JobRequest& job, const Intake& intake, bool keep_home,
                          Decision& decision) {
  if (intake.left_alone) return;
  const Listing listing = intake.layout->list(job, intake.options, decision.partitions, keep_home);
  decision.partitions = listing.partitions;
  decision.with_default = listing.with_default;
  decision.time_limit = listing.time_limit;
  decision.qos =
      intake.layout->eligibility().qos_for(job, listing.partitions, listing.with_default);
}

Plan Router::Core::plan() const {
  const std::scoped_lock lock(mutex_);
  return plan_;
}

bool Router::Core::needs_polls() const {
  if (nudge_scale_.max() > 0) return true;
  return !policy_->lists_all_eligible(capacities()) &&
         (uses_load_ || info_->uses_workload || is_estimated(sizer_.size_measure()) ||
          !layout_->overflows().empty());
}

void Router::Core::observe(const Poll& poll) {
  for (const JobReport& report : poll.jobs) take_report(report, poll.time);
  if (poll.complete) {
    if (ledger_.drop_unreported()) reviser_.note_news();
    reviser_.drop_unreported();
    nudger_.drop_unreported();
  }
  take_loads(poll);
  if (info_->uses_workload && learner_.has_news(poll.time)) replan(poll.time, plan_);
}

void Router::Core::take_report(const JobReport& report, Seconds now) {
  const PartitionSet known = capacities().fastest_first().members();
  if (!((report.partitions | report.request.asked) - known).empty()) return;
  const JobSize* sized = ledger_.find(report.id);
  // An estimate stays as it was at submission, unless the limit has been changed.
  const bool unchanged = sized != nullptr && sized->limit == sizer_.limit_of(report.request);
  const JobSize size = unchanged ? *sized : sizer_.measure(report.request);
  // Jobs of other partitions tell about their users, but not about the work to be routed.
  const bool ours = !report.request.asked_other || !report.partitions.empty();
  if (report.newly_submitted && ours) learner_.add_submitted(report.request, size, report.submit);
  if (report.phase == JobPhase::finished) {
    const double speed =
        report.partitions.empty() ? 1 : capacities()[*report.partitions.begin()].speed;
    const Seconds run = std::clamp((report.end - report.start) * speed, Seconds{0}, size.limit);
    if (ours) learner_.add_finished(report.request, size, run, report.end);
    if (!report.partitions.empty()) {
      learner_.add_response(*report.partitions.begin(), report.end - report.submit, report.end);
    }
    const std::scoped_lock lock(mutex_);
    sizer_.record_run(report.request, run);
  }
  if (ledger_.update(report, size)) reviser_.note_news();
  reviser_.take(report, size, exemptions_.of(report.request), *layout_, now);
  if (raises_nudges()) nudger_.take(report, exemptions_.may_nudge(report.request), sizer_, now);
}

void Router::Core::take_loads(const Poll& poll) {
  std::swap(polled_loads_, scratch_loads_);
  ledger_.close_poll(poll.time, polled_loads_);
  if (poll.loads.size() == polled_loads_.size()) {
    polled_loads_.assign(poll.loads.begin(), poll.loads.end());
    reviser_.note_news();
  } else if (poll.idle_cpus.size() == cluster().groups.size()) {
    for (PartitionIndex p = 0; p < polled_loads_.size(); ++p) {
      double& idle = polled_loads_[p].idle_cpus = 0;
      for (const std::size_t group : cluster().partitions[p].groups) idle += poll.idle_cpus[group];
    }
  }
  const auto idle = &PartitionLoad::idle_cpus;
  if (!std::ranges::equal(polled_loads_, scratch_loads_, {}, idle, idle)) reviser_.note_news();
  const Seconds trusted_for = poll.trusted_for.value_or(patience(poll_interval_));
  if (trusted_for > Seconds{0}) reviser_.budget().set_pace(trusted_for / 3);
  std::shared_ptr<const FreeNodes> free_nodes;
  if (!poll.free_nodes.empty() || !free_nodes_->empty()) {
    free_nodes = std::make_shared<FreeNodes>(cluster(), poll.free_nodes);
  }
  const std::scoped_lock lock(mutex_);
  if (free_nodes) free_nodes_.swap(free_nodes);
  if (trusted_until_ == -kUnlimited) reviser_.note_news();
  view_.replace(polled_loads_, poll.time, capacities());
  trusted_until_ = trusted_for > Seconds{0} ? poll.time + trusted_for : -kUnlimited;
}

/// The shadow periods of a trial still look after the jobs that were routed before them.
Mode Router::Core::mode_in_force(Seconds now) const {
  const Mode mode = mode_at(settings_, seed_, now);
  return mode == settings_.mode ? mode : Mode::fallback;
}

std::vector<Revision> Router::Core::revise(Seconds now) {
  std::vector<Revision> revisions = revise_lists(now);
  if (nudger_.quiet_until() <= now && mode_in_force(now) == Mode::enforce) {
    const std::size_t before = revisions.size();
    nudger_.revise(now, reviser_.budget().for_others(now), revisions);
    reviser_.budget().spend(revisions.size() - before, now);
  }
  return revisions;
}

std::vector<Revision> Router::Core::revise_lists(Seconds now) {
  if (!reviser_.has_work(now)) return {};
  std::unique_lock lock(mutex_);
  scratch_loads_.assign(view_.loads().begin(), view_.loads().end());
  const bool current = loads_current(now);
  lock.unlock();
  const RevisionContext context{now,         *layout_, plan_, revising_dealer_, scratch_loads_,
                                *free_nodes_};
  std::vector<Revision> revisions = reviser_.revise(context, mode_in_force(now), current);
  if (!revisions.empty()) {
    // The room that was just promised is not offered to new jobs as well.
    lock.lock();
    view_.replace(scratch_loads_, now, capacities());
  }
  return revisions;
}

Seconds Router::Core::quiet_until() const {
  return std::min({reviser_.quiet_until(), nudger_.quiet_until(),
                   info_->uses_workload ? learner_.stale_at() : kUnlimited});
}

RouterStatus Router::Core::status(Seconds now) const {
  const std::scoped_lock lock(mutex_);
  return {.policy = info_->name,
          .mode = mode_at(settings_, seed_, now),
          .size = sizer_.size_measure(),
          .plan = plan_,
          .loads = {view_.loads().begin(), view_.loads().end()},
          .loads_current = trusted_until_ && loads_current(now),
          .jobs_learned = learner_.submitted(),
          .arrival_rate = learner_.arrival_rate(now),
          .max_nudge = nudge_scale_.max(),
          .nudge_objection = nudge_scale_.objection()};
}

void Router::Core::replan(Seconds now, const Plan& current) {
  const auto workload = info_->uses_workload ? learner_.workload(now) : std::nullopt;
  const bool solvable = workload && capacities().total_rate() > 0;
  Plan next = policy_->plan({capacities(), solvable ? &*workload : nullptr, current});
  learner_.mark_planned(now);
  planned_at_ = now;
  reviser_.note_news();
  const std::scoped_lock lock(mutex_);
  std::swap(plan_, next);
}

void Router::Core::update_cluster(Cluster described) {
  if (described == cluster()) return;
  if (partition_names(checked_cluster(described, "")) != partition_names(cluster())) {
    throw InputError("", 0, "the partitions differ from the configured ones");
  }
  auto next = std::make_shared<const Layout>(std::move(described));
  ledger_.set_capacities(next->capacities());
  reviser_.note_new_layout();
  nudger_.set_scale({nudge_settings_, settings_, next->cluster().priority});
  auto unknown = std::make_shared<const FreeNodes>();
  {
    const std::scoped_lock lock(mutex_);
    free_nodes_.swap(unknown);
    layout_.swap(next);
    nudge_scale_ = nudger_.scale();
  }
  replan(planned_at_, plan_);
}

std::string Router::Core::save() const {
  return encode_state({std::string(measure_name(sizer_.size_measure())), learner_.state(),
                       sizer_.history().entries(), std::string(info_->name),
                       partition_names(cluster()),
                       plan_.learned ? plan_.cutoffs : std::vector<Cutoff>{}});
}

void Router::Core::restore(std::string_view saved) {
  SavedState state = decode_state(saved);
  Plan saved_plan;
  if (state.size_measure != measure_name(sizer_.size_measure())) {
    // Sizes by another measure would mislead. Run times and the arrival rate still hold.
    state.learned.bins.clear();
    state.learned.submitted = 0;
  } else if (state.policy == info_->name && !state.cutoffs.empty() &&
             state.partitions == partition_names(cluster())) {
    saved_plan = {.cutoffs = state.cutoffs, .learned = true};
  }
  if (state.partitions != partition_names(cluster())) state.learned.responses.clear();
  UsageHistory history;
  for (const UsageHistory::Entry& entry : state.history) history.insert(entry);
  learner_.assign(state.learned);
  {
    const std::scoped_lock lock(mutex_);
    sizer_.assign(std::move(history));
  }
  replan(state.learned.arrivals.last, saved_plan);
}

}  // namespace shunt
