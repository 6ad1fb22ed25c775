#include "policy_core/routing/reviser.hpp"

#include <array>
#include <limits>
#include <utility>

#include "policy_core/eligibility/guests.hpp"
#include "policy_core/routing/diagnosis.hpp"
#include "policy_core/routing/offers.hpp"
#include "policy_core/routing/queue_review.hpp"

namespace shunt {
namespace {

/// A job that an update would cost its age has an offer withdrawn only while it has this little.
constexpr Seconds kAgeToSpare = std::chrono::minutes{10};

/// With no interval between polls, as in the papers' models, there is no controller to spare.
double moves_per_minute(const Config& config) {
  const double configured = config.plugin.max_moves_per_minute;
  // The off switch must work at a site that has forbidden all moves.
  if (configured == 0 && config.plugin.mode == Mode::revert)
    return PluginSettings().max_moves_per_minute;
  const bool free = configured > 0 && config.poll_interval == Seconds{0};
  return free ? std::numeric_limits<double>::infinity() : configured;
}

bool has_younger_jobs(const JobGroup* one, const JobGroup* other) {
  return *one->ready.begin() > *other->ready.begin();
}

bool can_spare_age(const JobGroup& group, const Ticket& job, Seconds now) {
  return group.position().keeps_age || now - job.submit < kAgeToSpare;
}

}  // namespace

Reviser::Reviser(const Config& config, const Policy& policy, const PolicyInfo& info, JobTable& jobs)
    : policy_(policy),
      jobs_(jobs),
      keeps_home_(info.keeps_home),
      enabled_(moves_per_minute(config) > 0),
      offer_lifetime_(offer_lifetime(config.poll_interval)),
      budget_(moves_per_minute(config)) {}

void Reviser::take(const JobReport& report, TrackedJob& job, std::optional<Outcome> exemption,
                   const Layout& layout, Seconds now) {
  // These two can come after the job was routed.
  const bool exempt = exemption == Outcome::reservation || exemption == Outcome::opted_out;
  const bool listed = !report.partitions.empty() || report.with_default || report.with_unknown;
  if (!enabled_ || report.phase != JobPhase::waiting || !report.revisable || !listed ||
      (exemption && !exempt)) {
    changed_ |= jobs_.ungroup(job);
    return;
  }
  const JobRequest& request = report.request;
  const Position position{
      .listed = report.partitions,
      .with_default = report.with_default,
      .with_unknown = report.with_unknown,
      .given_limit = report.given_limit,
      .pending = report.pending,
      .keeps_age = report.keeps_age,
      .paused = report.paused,
      .exempt = exempt,
      .name_forbids_overflow =
          !request.asked.empty() &&
          name_matches(request, layout.eligibility().inventory().no_overflow_for),
      .avoided = report.avoided};
  changed_ |= jobs_.regroup(job, request, position, now);
}

void Reviser::recheck_all() {
  jobs_.uncheck_all();
  changed_ = true;
}

Seconds Reviser::quiet_until() const {
  const bool busy = (changed_ && !jobs_.groups().empty()) || !jobs_.unchecked().empty();
  return busy ? -kUnlimited : jobs_.next_resume();
}

std::uint64_t Reviser::jobs_without_home(const Layout& layout) const {
  std::uint64_t jobs = 0;
  for (const auto& [key, group] : jobs_.groups()) {
    const bool away = !(group.position().listed - layout.home_tiers(group.request())).empty();
    if (away && group.options(layout).home.state == HomeState::cannot_run) jobs += group.members;
  }
  return jobs;
}

std::vector<Revision> Reviser::revise(const RevisionContext& context, Stance stance,
                                      bool loads_current) {
  changed_ |= jobs_.resume(context.now);
  const bool by_policy = stance == Stance::route && loads_current;
  mend(context, stance, by_policy);
  withdraw_offers(context, stance);
  if (std::exchange(changed_, false) && by_policy) {
    const std::size_t before = revisions_.size();
    QueueReview review(jobs_, context, budget_.for_others(context.now), revisions_);
    policy_.revise(review);
    budget_.spend(revisions_.size() - before, context.now);
    changed_ = review.unfinished();
  }
  return std::exchange(revisions_, {});
}

void Reviser::issue(TrackedJob& job, Revision revision, Seconds now) {
  revision.id = job.ticket.id;
  job.avoided = job.avoided | revision.avoid;
  revisions_.push_back(std::move(revision));
  jobs_.await_confirmation(job, now);
  budget_.spend(1, now);
}

void Reviser::mend(const RevisionContext& context, Stance stance, bool by_policy) {
  const Layout& layout = context.layout;
  const Chooser choose = [&](Relisting& job, const Options& options) {
    if (!by_policy) return layout.standing(options, layout.fastest_first(options.eligible));
    const PartitionSet room = context.room_for(job.group(), job.assessment(), options.eligible);
    return layout.standing(
        options, policy_.choose(context.situation(job.group(), options, room)).partitions);
  };
  with_offers_.clear();
  std::vector<JobGroup*> heap(jobs_.unchecked().begin(), jobs_.unchecked().end());
  std::erase_if(heap, [&](JobGroup* group) {
    if (group->ready.empty()) jobs_.mark_checked(*group);
    return group->ready.empty();
  });
  std::ranges::make_heap(heap, has_younger_jobs);
  while (!heap.empty() && budget_.for_rescues(context.now) > 0) {
    std::ranges::pop_heap(heap, has_younger_jobs);
    JobGroup& group = *heap.back();
    group.advance_to(context.now);
    Relisting relisting(group, layout);
    const Diagnosis diagnosis = diagnose(relisting, stance, keeps_home_);
    const auto revision = remedy(diagnosis, relisting, choose, keeps_home_);
    if (revision) {
      TrackedJob& job = jobs_.at(group.ready.begin()->id);
      const bool may_pass = diagnosis == Diagnosis::unexplained || diagnosis == Diagnosis::no_place;
      if (may_pass && !group.position().keeps_age && !job.had_grace) {
        jobs_.start_grace_period(job, context.now);
      } else {
        issue(job, *revision, context.now);
        add_waiting(context.loads, layout.capacities(), revision->partitions.members(),
                    group.request().array_tasks, context.footprint(group));
      }
    }
    if (revision && !group.ready.empty()) {
      std::ranges::push_heap(heap, has_younger_jobs);
      continue;
    }
    heap.pop_back();
    // A group that holds an offer stays unchecked, so that every poll looks at it.
    if (holds_offer_to_withdraw(group, context, stance)) {
      with_offers_.push_back(&group);
    } else {
      jobs_.mark_checked(group);
    }
  }
}

bool Reviser::holds_offer_to_withdraw(const JobGroup& group, const RevisionContext& context,
                                      Stance stance) const {
  if (group.ready.empty() || open_offers(group, context.layout).empty() ||
      !can_spare_age(group, *group.ready.rbegin(), context.now)) {
    return false;
  }
  // While no offers are made, a job that cannot run at home keeps every partition that it has.
  return stance == Stance::route || group.options(context.layout).can_run_at_home();
}

void Reviser::withdraw_offers(const RevisionContext& context, Stance stance) {
  std::array<double, kMaxPartitions> offered_to{};
  for (const JobGroup* group : with_offers_) {
    if (group->position().pending != Pending::turn) continue;
    for (const PartitionIndex p : open_offers(*group, context.layout)) {
      offered_to[p] += static_cast<double>(group->members) * group->request().array_tasks;
    }
  }
  for (JobGroup* group : with_offers_) {
    PartitionSet still_open;
    if (stance == Stance::route && group->position().pending != Pending::held) {
      for (const PartitionIndex p : open_offers(*group, context.layout)) {
        // A partition's own jobs come first.
        if (context.loads[p].waiting_jobs <= offered_to[p]) still_open.insert(p);
      }
    }
    withdraw_from(*group, still_open, context);
  }
}

void Reviser::withdraw_from(JobGroup& group, PartitionSet still_open,
                            const RevisionContext& context) {
  if (budget_.for_rescues(context.now) == 0) return;
  const Options& options = group.options(context.layout);
  Relisting relisting(group, context.layout);
  const PartitionSet offers = open_offers(group, context.layout);
  const bool has_room = context.room_for(group, relisting.assessment(), still_open) == offers;
  const PartitionList kept = context.layout.standing(
      options, context.layout.fastest_first(group.position().listed & options.eligible));
  auto revision = relisting.to(kept.members(), group.lists_home(context.layout));
  if (!revision) return jobs_.mark_checked(group);
  revision->reason = kWithdrawalReason;
  for (auto next = group.ready.begin();
       next != group.ready.end() && budget_.for_rescues(context.now) > 0;) {
    TrackedJob& job = jobs_.at(next++->id);
    const bool stands = has_room && context.now < job.listed_since + offer_lifetime_;
    if (stands || !can_spare_age(group, job.ticket, context.now)) continue;
    if (has_room) jobs_.note_lapsed_offer(job, context.now);
    issue(job, *revision, context.now);
  }
}

}  // namespace shunt
