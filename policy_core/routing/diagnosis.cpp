#include "policy_core/routing/diagnosis.hpp"

namespace shunt {
namespace {

bool all_out_of_service(const Layout& layout, PartitionSet listed) {
  for (const PartitionIndex p : listed) {
    if (layout.capacities()[p].cpus > 0) return false;
  }
  return !listed.empty();
}

PartitionSet listed_beside_home(const Relisting& job) {
  return job.group().position().listed - job.layout().home_tiers(job.group().request());
}

/// Most waiting jobs are like this, and need no judging.
bool waits_at_home_as_asked(const Relisting& job) {
  const Position& position = job.group().position();
  const auto& asked = job.group().request().time_limit;
  return listed_beside_home(job).empty() && !position.with_unknown && !position.paused &&
         position.pending != Pending::stuck && !(asked && position.given_limit > asked) &&
         !all_out_of_service(job.layout(), position.listed);
}

/// A job that its home cannot run is better off where it is.
bool is_unwanted(const Relisting& job, Stance stance) {
  const Position& position = job.group().position();
  const bool for_a_period = stance == Stance::pause && position.keeps_age;
  if (!position.exempt && !for_a_period && stance != Stance::revert) return false;
  const auto routed = job.layout().routed_home(job.group().request());
  if (routed && !job.layout().cluster().partitions[*routed].up) return false;
  const HomeState home = job.group().options(job.layout()).home.state;
  return home == HomeState::resting ? stance == Stance::revert : home != HomeState::cannot_run;
}

PartitionSet unsafe_partitions(Relisting& job) {
  const Options& options = job.group().options(job.layout());
  // Where Shunt cannot tell, the job belongs at home.
  if (options.home.state == HomeState::unsure && job.group().lists_home(job.layout()))
    return listed_beside_home(job);
  const PartitionSet stretched_in_vain =
      job.group().position().keeps_age ? job.slower() - options.eligible : PartitionSet{};
  return (listed_beside_home(job) & options.harmful) | job.lacking_time() | stretched_in_vain;
}

std::optional<Revision> because(std::string_view reason, std::optional<Revision> revision) {
  if (revision) revision->reason = reason;
  return revision;
}

std::optional<Revision> handed_back(Relisting& job) {
  return because("handed back to its home partition", job.sent_home());
}

std::optional<Revision> made_safe(Relisting& job, const Chooser& choose) {
  const Options& options = job.group().options(job.layout());
  PartitionSet wanted = (job.group().position().listed & options.eligible) - unsafe_partitions(job);
  if (wanted.empty() && !options.can_wait_at_home()) {
    if (options.eligible.empty() || job.group().lists_home(job.layout())) return handed_back(job);
    wanted = choose(job, options).members();
  }
  return because("left a partition that no longer suits it", job.to(wanted, true));
}

/// Any partition of the list may be the cause, or the stretch for one of them.
std::optional<Revision> rescued_blindly(Relisting& job, const Chooser& choose) {
  const Position& position = job.group().position();
  Options options = job.group().options(job.layout());
  std::optional<Revision> revision;
  if (options.can_run_at_home()) {
    revision = handed_back(job);
    // With its home on the list and its own limit, it is not known to be worse off.
    if (revision && !position.keeps_age && job.group().lists_home(job.layout()) &&
        !revision->time_limit)
      return std::nullopt;
  } else if (options.eligible = options.eligible - position.listed; !options.eligible.empty()) {
    if ((options.eligible - options.on_offer).empty()) options.on_offer = {};
    revision =
        because("moved, as it could not run there", job.to(choose(job, options).members(), false));
  }
  if (revision) revision->avoid = listed_beside_home(job);
  return revision;
}

std::optional<Revision> rerouted(Relisting& job, const Chooser& choose) {
  const Position& position = job.group().position();
  const Options& options = job.group().options(job.layout());
  const bool cut_off = all_out_of_service(job.layout(), position.listed);
  if (options.eligible.empty() && !options.default_can_run) {
    return position.pending == Pending::stuck && !cut_off ? handed_back(job) : std::nullopt;
  }
  PartitionSet wanted = position.listed & options.eligible;
  if (wanted.empty() && !options.eligible.empty()) wanted = choose(job, options).members();
  return because(
      cut_off ? "moved, as its partition is out of service" : "moved, as it no longer fitted",
      job.to(wanted, true));
}

}  // namespace

Diagnosis diagnose(Relisting& job, Stance stance, bool keeps_home) {
  const JobGroup& group = job.group();
  const Position& position = group.position();
  if (position.pending == Pending::in_transit) return Diagnosis::sound;
  if (is_unwanted(job, stance)) return Diagnosis::unwanted;
  if (waits_at_home_as_asked(job)) return Diagnosis::sound;
  if (position.with_unknown || !unsafe_partitions(job).empty()) return Diagnosis::unsafe;
  if (stance == Stance::watch || position.exempt) return Diagnosis::sound;

  const Options& options = group.options(job.layout());
  const PartitionSet usable = position.listed & options.eligible;
  if (position.pending == Pending::stuck) {
    return usable == position.listed && !usable.empty() ? Diagnosis::unexplained
                                                        : Diagnosis::no_place;
  }
  if (group.is_excused_at_home(job.layout())) return Diagnosis::sound;
  if (usable.empty() && !(position.with_default && options.default_can_run))
    return Diagnosis::no_place;
  if (!position.keeps_age) return Diagnosis::sound;
  if (position.paused && stance == Stance::route && !options.eligible.empty())
    return Diagnosis::paused;
  const bool owed_home =
      keeps_home || !group.request().asked.empty() || position.pending == Pending::limit;
  if (owed_home && options.can_run_at_home() && !group.lists_home(job.layout()))
    return Diagnosis::owed_home;
  return job.has_needless_stretch() ? Diagnosis::needless_stretch : Diagnosis::sound;
}

std::optional<Revision> remedy(Diagnosis diagnosis, Relisting& job, const Chooser& choose,
                               bool keeps_home) {
  const JobGroup& group = job.group();
  const auto usable = [&] {
    return group.position().listed & group.options(job.layout()).eligible;
  };
  switch (diagnosis) {
    case Diagnosis::unwanted:
      return because("given back what it asked for", job.as_submitted());
    case Diagnosis::unsafe:
      return made_safe(job, choose);
    case Diagnosis::unexplained:
      return rescued_blindly(job, choose);
    case Diagnosis::no_place:
      return rerouted(job, choose);
    case Diagnosis::paused:
      return because("routed while it waited",
                     job.to_choice(choose(job, group.options(job.layout())), keeps_home));
    case Diagnosis::owed_home:
      return because("given its home partition again", job.to(usable(), true));
    case Diagnosis::needless_stretch:
      return because("given its own time limit again",
                     job.to(usable(), group.lists_home(job.layout())));
    case Diagnosis::sound:
      break;
  }
  return std::nullopt;
}

}  // namespace shunt
