#include "policy_core/routing/offers.hpp"

#include "policy_core/policies/borrowing.hpp"

namespace shunt {

std::optional<PartitionIndex> offer_at_submission(const Situation& situation,
                                                  const Options& options,
                                                  const PartitionList& standing,
                                                  const PartitionList& chosen) {
  if (situation.job.held) return std::nullopt;
  // Behind a queue, backfill may or may not start the job, and the next poll will tell. But a job
  // that an update would cost its age has only this chance.
  const Submitter* owner = needs_of(situation.job).submitter;
  const bool last_chance = owner != nullptr && !owner->keeps_age();
  PartitionSet waits_in = standing.members();
  if (situation.home) waits_in.insert(*situation.home);
  for (const PartitionIndex p : waits_in& situation.room) {
    if (!last_chance || situation.loads[p].waiting_jobs == 0) return std::nullopt;
  }
  // A poll does not show the room in a default partition that is not routed to.
  if (options.default_can_run && !last_chance) return std::nullopt;
  for (const PartitionIndex p : chosen.only(options.on_offer & situation.room)) {
    if (has_cpus_to_lend(situation.loads[p])) return p;
  }
  return std::nullopt;
}

bool needs_offer(const JobGroup& group, Assessment& job, const RevisionContext& context) {
  if (context.now < group.no_offers_until || !open_offers(group, context.layout).empty())
    return false;
  if (group.position().pending != Pending::turn) return true;
  // Where all the waiting jobs fit, the scheduler has just not got round to them.
  PartitionSet about_to_start;
  for (const PartitionIndex p : group.position().listed& group.options(context.layout).eligible) {
    if (context.loads[p].waiting_cpus <= context.loads[p].idle_cpus) about_to_start.insert(p);
  }
  return context.room_for(group, job, about_to_start).empty();
}

Seconds offer_lifetime(Seconds poll_interval) {
  // In a deep queue, Slurm may reach the job only in its full pass, which comes once a minute.
  constexpr double kPolls = 7;
  return std::clamp<Seconds>(kPolls * poll_interval, Seconds{10}, std::chrono::minutes{2});
}

}  // namespace shunt
