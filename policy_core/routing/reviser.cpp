#include "policy_core/routing/reviser.hpp"

#include <limits>
#include <utility>

#include "policy_core/routing/live_view.hpp"
#include "policy_core/routing/relisting.hpp"

namespace shunt {
namespace {

/// With no interval between polls, as in the papers' models, there is no controller to spare.
double moves_per_minute(const Config& config) {
  const double configured = config.plugin.max_moves_per_minute;
  const bool free = configured > 0 && config.poll_interval == Seconds{0};
  return free ? std::numeric_limits<double>::infinity() : configured;
}

bool has_younger_jobs(const Lot* one, const Lot* other) {
  return *one->ready.begin() > *other->ready.begin();
}

}  // namespace

Reviser::Reviser(const Config& config, const Policy& policy, const PolicyInfo& info)
    : policy_(policy),
      keeps_home_(info.keeps_home),
      enabled_(config.plugin.max_moves_per_minute > 0 && config.plugin.mode != Mode::shadow),
      budget_(moves_per_minute(config)) {}

void Reviser::take(const JobReport& report, const JobSize& size, std::optional<Outcome> exemption,
                   const Layout& layout, Seconds now) {
  if (!enabled_) return;
  if (report.phase == JobPhase::waiting && report.pending == Pending::turn && report.start > now) {
    note_planned_start(report, layout.capacities());
  }
  // These two can come after the job was routed.
  const bool exempt = exemption == Outcome::reservation || exemption == Outcome::opted_out;
  const bool ours = report.revisable && (exempt || !exemption);
  const bool waits = report.phase == JobPhase::waiting && ours &&
                     (!report.partitions.empty() || report.with_default);
  news_ |= waits ? waiting_.update(report, size, exempt) : waiting_.remove(report.id);

  const bool runs = report.phase == JobPhase::running && ours;
  if (const auto revision = runs ? shortened(report, layout, now) : std::nullopt) {
    const Seconds too_late = report.start + *revision->time_limit - std::chrono::minutes{1};
    if (shortenings_.insert_or_assign(report.id, Shortening{*revision, too_late, true}).second) {
      unsent_.insert(report.id);
    }
  } else if (shortenings_.erase(report.id) > 0) {
    unsent_.erase(report.id);
  }
}

void Reviser::note_planned_start(const JobReport& report, const Capacities& capacities) {
  planned_so_far_.resize(capacities.size(), kUnlimited);
  for (const PartitionIndex listed : report.partitions) {
    for (const PartitionIndex p : capacities.overlapping(listed)) {
      planned_so_far_[p] = std::min(planned_so_far_[p], report.start);
    }
  }
}

void Reviser::drop_unreported() {
  news_ |= planned_ != planned_so_far_;
  planned_ = std::exchange(planned_so_far_, {});
  news_ |= waiting_.drop_unreported();
  for (auto slot = shortenings_.begin(); slot != shortenings_.end();) {
    if (std::exchange(slot->second.reported, false)) {
      ++slot;
    } else {
      unsent_.erase(slot->first);
      slot = shortenings_.erase(slot);
    }
  }
}

void Reviser::note_new_layout() {
  waiting_.suspect_all();
  news_ = true;
}

bool Reviser::has_work(Seconds now) const { return quiet_until() <= now; }

Seconds Reviser::quiet_until() const {
  const bool busy =
      (news_ && !waiting_.empty()) || !waiting_.suspects().empty() || !unsent_.empty();
  return busy ? -kUnlimited : waiting_.next_resume();
}

std::vector<Revision> Reviser::revise(const RevisionContext& context, Mode mode,
                                      bool loads_current) {
  std::vector<Revision> revisions;
  news_ |= waiting_.resume(context.now);
  const bool by_policy = mode == Mode::enforce && loads_current;
  rescue(context, by_policy, revisions);
  shorten(context, revisions);
  if (std::exchange(news_, false) && by_policy) {
    const std::size_t before = revisions.size();
    QueueReview review(waiting_, context, budget_.for_others(context.now), revisions);
    policy_.revise(review);
    if (!planned_.empty()) review.fill_gaps(planned_);
    budget_.spend(revisions.size() - before, context.now);
    news_ = review.unfinished();
  }
  return revisions;
}

void Reviser::rescue(const RevisionContext& context, bool by_policy,
                     std::vector<Revision>& revisions) {
  const Chooser choose = [&](const Lot& lot, const Options& options) {
    if (!by_policy) return context.layout.capacities().fastest_first().only(options.eligible);
    const PartitionSet room = context.room_for(lot.request(), options.eligible);
    return policy_.choose(context.situation(lot, options, room)).partitions;
  };
  std::vector<Lot*> heap(waiting_.suspects().begin(), waiting_.suspects().end());
  std::erase_if(heap, [&](Lot* lot) {
    if (lot->ready.empty()) waiting_.clear(*lot);
    return lot->ready.empty();
  });
  std::ranges::make_heap(heap, has_younger_jobs);
  while (!heap.empty() && budget_.for_rescues(context.now) > 0) {
    std::ranges::pop_heap(heap, has_younger_jobs);
    Lot& lot = *heap.back();
    const std::uint64_t id = lot.ready.begin()->id;
    auto rescue = rescued(lot, context.layout, keeps_home_, choose);
    // A job that would lose its age first gets a minute for the trouble to pass.
    if (rescue && (lot.position().keeps_age || !rescue->revision.moves() ||
                   waiting_.has_been_patient(id, context.now))) {
      rescue->revision.id = id;
      revisions.push_back(rescue->revision);
      waiting_.revised(id, context.now, rescue->avoid);
      budget_.spend(1, context.now);
      if (!rescue->revision.partitions.empty()) {
        add_waiting(context.loads, context.layout.capacities(),
                    rescue->revision.partitions.members(), lot.request().array_tasks,
                    lot.request().cpus, lot.size().expected_run);
      }
    }
    if (rescue && !lot.ready.empty()) {
      std::ranges::push_heap(heap, has_younger_jobs);
    } else {
      waiting_.clear(lot);
      heap.pop_back();
    }
  }
}

void Reviser::shorten(const RevisionContext& context, std::vector<Revision>& revisions) {
  while (!unsent_.empty() && budget_.for_others(context.now) > 0) {
    const Shortening& shortening = shortenings_.at(unsent_.extract(unsent_.begin()).value());
    if (context.now > shortening.too_late) continue;
    revisions.push_back(shortening.revision);
    budget_.spend(1, context.now);
  }
}

}  // namespace shunt
