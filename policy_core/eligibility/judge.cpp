#include "policy_core/eligibility/judge.hpp"

#include <algorithm>

#include "policy_core/eligibility/access.hpp"
#include "policy_core/eligibility/guests.hpp"
#include "policy_core/eligibility/partition_names.hpp"
#include "policy_core/eligibility/rules.hpp"
#include "policy_core/eligibility/stretch.hpp"
#include "policy_core/eligibility/terms.hpp"

namespace shunt {
namespace {

/// A stretch is given up this long before it would meet a reservation, so that a revision can take
/// it back from a job that still waits.
constexpr Seconds kReservationMargin = std::chrono::minutes{10};
/// Jobs yet to come draw on a budget too, so those submitted may claim only this much of it.
constexpr double kShareOfBudget = 0.1;

/// Slurm goes by --time-min if there is one. A stretched limit is rounded up to a minute.
bool misses_deadline(const JobNeeds& needs, Seconds limit, double speed) {
  if (!needs.time_to_deadline) return false;
  const Seconds least = needs.min_time ? *needs.min_time / speed : limit;
  return least + Seconds{speed < 1 ? 60 : 0} > *needs.time_to_deadline;
}

bool is_about_nodes(Obstacle obstacle) {
  return obstacle == Obstacle::out_of_service || obstacle >= Obstacle::excluded_nodes;
}

}  // namespace

bool is_plain(const JobRequest& job) {
  return job.needs == nullptr || (job.needs->tasks <= job.cpus && Demand::is_plain(*job.needs));
}

double usual_speed_of_limit(const Cluster& cluster, const Inventory& inventory,
                            const JobRequest& job) {
  return job.asked.empty() ? inventory.unnamed_speed : cluster.partitions[*job.asked.begin()].speed;
}

Judge::Judge(const Cluster& cluster, const Inventory& inventory, const JobRequest& job)
    : cluster_(cluster),
      inventory_(inventory),
      job_(job),
      needs_(needs_of(job)),
      plain_(is_plain(job)),
      limit_(job.time_limit),
      written_for_(usual_speed_of_limit(cluster, inventory, job)) {
  const auto position = job.asked.empty() ? inventory.default_position : *job.asked.begin();
  if (position && *position < inventory.partitions.size()) find_home(*position);
  if (needs_.gpu_type == GpuType::dropped || may_drop_gpu_type())
    dropped_type_ = gpu_type_of(needs_);
}

const Demand& Judge::demand(std::size_t position) {
  const bool any_type = stands_in(position);
  std::optional<Demand>& demand = (any_type ? of_any_gpu_type_ : as_asked_).demand;
  return demand ? *demand : demand.emplace(job_, inventory_, any_type);
}

NodeSearch& Judge::search(std::size_t position) {
  std::optional<NodeSearch>& search = (stands_in(position) ? of_any_gpu_type_ : as_asked_).search;
  if (search) return *search;
  return search.emplace(demand(position), cluster_, inventory_,
                        inventory_.strict ? NodeSearch::kSteps : INT64_MAX);
}

double Judge::speed_of(std::size_t position) const {
  if (position >= cluster_.partitions.size()) return 1;
  return relative_speed(cluster_.partitions[position], written_for_);
}

std::string_view Judge::qos_on_offer(std::size_t position) const {
  if (position >= cluster_.partitions.size() || !needs_.qos.empty()) return {};
  const std::string& qos = cluster_.partitions[position].qos;
  if (qos.empty()) return {};
  const bool held =
      needs_.submitter != nullptr ? needs_.submitter->holds_qos(position, qos) : !cluster_.strict;
  return held ? qos : std::string_view{};
}

bool Judge::surely_fits(std::size_t position) const {
  return plain_ && std::max(job_.cpus, 1U) <= inventory_.partitions[position].most_cpus;
}

Judge::Trial Judge::admit(std::size_t position, std::string_view qos) {
  const Partition& partition = partition_at(cluster_, position);
  Trial trial{position, standing_of(needs_, position, qos)};
  const Standing& standing = trial.standing;
  Judgement& judgement = trial.judgement = {
      .obstacle = judge_access(partition.access, needs_, standing, cluster_.strict),
      .ceiling = partition.max_time,
      .association = standing.association,
      .qos = standing.qos,
      .gives_qos = !qos.empty()};
  judgement.detail = judgement.obstacle == Obstacle::account ? standing.account
                     : judgement.obstacle == Obstacle::qos   ? standing.qos
                                                             : standing.barred;
  if (!plain_ && !demand(position).unverifiable.empty()) {
    judgement.obstacle = Obstacle::unverifiable;
    judgement.detail = demand(position).unverifiable;
  }
  return trial;
}

Judgement Judge::check_rules(const Trial& trial) {
  if (inventory_.partitions[trial.position].open_to_all) return {};
  const Partition& partition = partition_at(cluster_, trial.position);
  const Seconds limit = limit_.value_or(partition.default_time.value_or(partition.max_time));
  return judge_rules(partition.rules,
                     {job_, demand(trial.position), trial.standing, limit, cluster_.strict});
}

void Judge::place(Trial& trial, const Supply& supply) {
  Judgement& judgement = trial.judgement;
  if (!is_open(judgement) || (surely_fits(trial.position) && !trial.standing.has_limits())) return;
  judgement.obstacle =
      trial.placement.emplace(search(trial.position).place(trial.position, supply)).obstacle;
  if (!is_open(judgement) || !trial.standing.has_limits()) return;
  trial.allowance = allowance_for(job_in(trial));
  judgement.ceiling = std::min(judgement.ceiling, trial.allowance.max_time);
  judgement.broken = trial.allowance.broken;
  if (judgement.broken != nullptr) judgement.obstacle = Obstacle::accounting_limit;
}

JobInPartition Judge::job_in(Trial& trial) {
  if (!trial.placement)
    trial.placement = search(trial.position).place(trial.position, inventory_.in_service);
  return {demand(trial.position), *trial.placement, trial.standing,
          inventory_.partitions[trial.position].billing};
}

void Judge::check_time(std::size_t position, Judgement& judgement) const {
  const Partition& partition = partition_at(cluster_, position);
  const double speed = speed_of(position);
  judgement.limit = limit_ ? *limit_ / speed : partition.default_time.value_or(judgement.ceiling);
  if (!is_open(judgement)) return;
  if (exceeds(judgement.limit, partition.max_time)) {
    judgement.obstacle = Obstacle::max_time;
  } else if (exceeds(judgement.limit, judgement.ceiling) || judgement.ceiling <= Seconds{0}) {
    judgement.obstacle = Obstacle::accounting_time;
  } else if (!limit_ && judgement.limit <= Seconds{0}) {
    judgement.obstacle = Obstacle::no_default_time;
  } else if (needs_.min_time && exceeds(*needs_.min_time / speed, judgement.limit)) {
    judgement.obstacle = Obstacle::min_time;
  } else if (misses_deadline(needs_, judgement.limit, speed)) {
    judgement.obstacle = Obstacle::deadline;
  }
}

void Judge::find_home(std::size_t position) {
  try_home(position, {});
  if (!inventory_.gives_qos) return;
  // The first of its tiers that can take the job; failing that, the job keeps its own QOS.
  const auto rank = [](const Home& home) {
    if (home.ruled_out) return 0;
    return home.state == HomeState::can_run ? 2 : home.state == HomeState::resting ? 1 : 0;
  };
  const int own_rank = rank(home_);
  const std::optional<Seconds> own_limit = limit_;
  for (const PartitionIndex tier : inventory_.partitions[position].namesakes) {
    const std::string_view qos = qos_on_offer(tier);
    if (qos.empty() && tier == position && own_rank > 0) return;
    try_home(tier, qos);
    const bool may_be_refused = !at_home_->standing.risk.empty() && own_rank > 0;
    if (rank(home_) >= std::max(own_rank, 1) && !may_be_refused) return;
    limit_ = own_limit;
  }
  try_home(position, {});
}

Obstacle Judge::place_at_home(Trial& trial) {
  Judgement& judgement = trial.judgement;
  place(trial, inventory_.in_service);
  if (!is_about_nodes(judgement.obstacle)) return Obstacle::none;
  const Obstacle shortage = judgement.obstacle;
  if (inventory_.withholds_nodes) {
    judgement.obstacle = Obstacle::none;
    place(trial, inventory_.whole);
  }
  // Nodes of which nothing is known may suit the job once they are back.
  if (judgement.obstacle == Obstacle::out_of_service &&
      !partition_at(cluster_, trial.position).groups.empty()) {
    judgement.obstacle = Obstacle::none;
  }
  return shortage;
}

void Judge::time_at_home(Trial& trial) {
  Judgement& judgement = trial.judgement;
  written_for_ = usual_speed_of_limit(cluster_, inventory_, job_);
  if (!limit_) take_limit_from_home(trial);
  const bool was_open = is_open(judgement);
  check_time(trial.position, judgement);
  if (was_open && speed_of(trial.position) < 1 &&
      (!is_open(judgement) || !cost_of_stretch(trial).empty())) {
    // Without Shunt the job would have had this slow partition with no stretch.
    written_for_ = partition_at(cluster_, trial.position).speed;
    judgement.obstacle = Obstacle::none;
    check_time(trial.position, judgement);
  }
}

void Judge::try_home(std::size_t position, std::string_view qos) {
  Trial& trial = at_home_.emplace(admit(position, qos));
  const Obstacle shortage = place_at_home(trial);
  time_at_home(trial);
  const Judgement rules = job_.asked.empty() ? check_rules(trial) : Judgement{};
  const std::string_view doubt = is_open(rules) ? doubt_about_home(trial) : "";
  const bool up = partition_at(cluster_, position).up;

  home_ = {.position = position, .ruled_out = !is_open(rules)};
  if (!doubt.empty()) {
    home_.state = HomeState::unsure;
  } else if (is_open(trial.judgement)) {
    home_.state = up && shortage == Obstacle::none ? HomeState::can_run : HomeState::resting;
  }
  home_judgement_ = trial.judgement;
  // The weightiest objection first.
  for (const auto& [obstacle, detail] :
       {std::pair(doubt.empty() ? Obstacle::none : Obstacle::unverifiable, doubt),
        std::pair(up ? Obstacle::none : Obstacle::not_up, std::string_view()),
        std::pair(rules.obstacle, rules.detail), std::pair(shortage, std::string_view())}) {
    if (obstacle == Obstacle::none) continue;
    home_judgement_.obstacle = obstacle;
    home_judgement_.detail = detail;
    break;
  }
}

void Judge::take_limit_from_home(const Trial& trial) {
  const Partition& home = partition_at(cluster_, trial.position);
  const Seconds limit = home.default_time.value_or(trial.judgement.ceiling);
  // The last two are Shunt's own caution, and no reason for Slurm to refuse the job.
  const bool fits = is_open(trial.judgement) || trial.judgement.obstacle == Obstacle::max_cpus ||
                    trial.judgement.obstacle == Obstacle::nodes_unknown;
  // A partition that is shut and has no limit is more likely a placeholder than at rest.
  if (fits && limit > Seconds{0} && limit >= needs_.min_time && (home.up || limit != kUnlimited)) {
    limit_ = limit;
  }
}

std::string_view Judge::doubt_about_home(const Trial& trial) const {
  const Judgement& judgement = trial.judgement;
  if (trial.standing.has_magnetic_reservation) return "the magnetic reservation open to the job";
  if (is_about_nodes(judgement.obstacle) || (trial.placement && trial.placement->nodes == 0)) {
    if (partition_at(cluster_, trial.position).has_unseen_nodes) {
      return "the hidden nodes of the job's home";
    }
    if (!needs_.preferred_features.empty() && !needs_.features.empty()) {
      return "--prefer beside --constraint";
    }
  }
  constexpr std::string_view kMayRun = "whether the job's home could run it";
  // Slurm raises a node count that the user left open to the partition's MinNodes.
  if (judgement.obstacle == Obstacle::min_nodes && needs_.min_nodes == 0 && cluster_.strict) {
    return kMayRun;
  }
  switch (judgement.obstacle) {
    case Obstacle::unverifiable:
      return judgement.detail;
    case Obstacle::max_time:
    case Obstacle::accounting_time:
      // Slurm shortens the limit as far as --time-min.
      if (needs_.min_time && *needs_.min_time <= judgement.ceiling) return kMayRun;
      [[fallthrough]];
    case Obstacle::min_nodes:
    case Obstacle::max_nodes:
      return trial.standing.lifts_partition_limits ? kMayRun : "";
    case Obstacle::no_association:
    case Obstacle::cpus_per_gpu:
    case Obstacle::nodes_unknown:
    case Obstacle::beyond_required:
    case Obstacle::too_costly:
      return kMayRun;
    default:
      return "";
  }
}

bool Judge::meets_reservation(std::size_t position, Seconds limit) {
  if (!needs_.earliest_start) return false;
  const Stay stay{*needs_.earliest_start, *needs_.earliest_start + limit};
  return stay.end > inventory_.partitions[position].first_reserved &&
         search(position).place(position, inventory_.in_service, stay).obstacle != Obstacle::none;
}

std::string_view Judge::cost_of_stretch(const Trial& trial) {
  if (!limit_ || trial.judgement.limit <= *limit_) return "";
  // Any wait would eat into what the stretch has left.
  if (needs_.time_to_deadline) return "its deadline";
  const double jobs = static_cast<double>(job_.array_tasks) + trial.standing.other_jobs;
  const Seconds budget = std::min(trial.allowance.budget, at_home_->allowance.budget);
  if (trial.judgement.limit * jobs > budget * kShareOfBudget) return "its budget";
  const std::size_t home = at_home_->position;
  const bool misses_window = meets_reservation(home, trial.judgement.limit + kReservationMargin) &&
                             !meets_reservation(home, *limit_);
  return misses_window ? "its start before a reservation" : "";
}

void Judge::compare_with_home(Trial& trial) {
  Judgement& judgement = trial.judgement;
  if (!is_open(judgement)) return;
  const Standing& standing = trial.standing;
  const bool meets_home_limits = at_home_ && at_home_->standing.qos == standing.qos &&
                                 at_home_->standing.partition_qos == standing.partition_qos &&
                                 at_home_->standing.association == standing.association;
  if (!standing.risk.empty() && !meets_home_limits) {
    judgement.obstacle = Obstacle::barred;
    judgement.detail = standing.risk;
    return;
  }
  if (home_.ruled_out || home_.state == HomeState::cannot_run) return;

  const Partition& partition = partition_at(cluster_, trial.position);
  const std::size_t home = at_home_->position;
  const JobInPartition there = job_in(trial);
  const JobInPartition at_home = job_in(*at_home_);
  const auto term =
      forbidden_term(cluster_, partition_at(cluster_, home), at_home, partition, there);
  if (there.placement.obstacle != Obstacle::none) {
    judgement.obstacle = there.placement.obstacle;
  } else if (term) {
    judgement.obstacle = Obstacle::worse_terms;
    judgement.term = *term;
  } else if (partition.has_topology && there.placement.nodes > 1 &&
             partition.groups != partition_at(cluster_, home).groups) {
    judgement.obstacle = Obstacle::topology;
  } else if (meets_reservation(trial.position, judgement.limit) &&
             (!meets_reservation(home, at_home_->judgement.limit) ||
              inventory_.partitions[trial.position].last_released >
                  inventory_.partitions[home].last_released)) {
    judgement.obstacle = Obstacle::coming_reservation;
  } else if (judgement.detail = cost_of_stretch(trial); !judgement.detail.empty()) {
    judgement.obstacle = Obstacle::costly_stretch;
  }
}

Judgement Judge::judgement(std::size_t position) {
  return position == home_.position ? home_judgement_
                                    : judge_with(position, qos_on_offer(position));
}

Judgement Judge::judge_with(std::size_t position, std::string_view qos) {
  const PartitionFacts& facts = inventory_.partitions[position];
  const PartitionFacts* home = home_.position ? &inventory_.partitions[*home_.position] : nullptr;
  if (!job_.asked.empty() && (home == nullptr || !home->reach.contains(position))) {
    return {Obstacle::not_overflow};
  }
  if (home_.state == HomeState::unsure)
    return {.obstacle = Obstacle::unverifiable, .detail = home_judgement_.detail};
  const Partition& partition = partition_at(cluster_, position);
  if (const std::string_view lack = lacks_invitation(position); !lack.empty()) {
    return {.obstacle = Obstacle::not_invited, .detail = lack};
  }
  if (!partition.up) return {Obstacle::not_up};

  // Most jobs of a replay end here.
  if (surely_fits(position) && facts.open_to_all && qos.empty() && needs_.submitter == nullptr &&
      !needs_.time_to_deadline && !needs_.earliest_start &&
      (home == nullptr || home->terms_class == facts.terms_class)) {
    Judgement judgement{.ceiling = partition.max_time, .qos = needs_.qos};
    check_time(position, judgement);
    return judgement;
  }
  Trial trial = admit(position, qos);
  if (!is_open(trial.judgement)) return trial.judgement;
  if (const Judgement rules = check_rules(trial); !is_open(rules)) return rules;
  check_gpu_model(trial);
  place(trial, inventory_.in_service);
  check_time(position, trial.judgement);
  compare_with_home(trial);
  check_risks(trial);
  return trial.judgement;
}

std::string_view Judge::own_qos_at_home() {
  if (!home_.position) return {};
  Trial trial = admit(*home_.position, {});
  place_at_home(trial);
  check_time(trial.position, trial.judgement);
  return is_open(trial.judgement) ? trial.judgement.qos : std::string_view{};
}

bool Judge::has_room(std::size_t position, const Supply* free) {
  const bool keeps_own_qos = position == home_.position && !home_judgement_.gives_qos;
  Trial trial = admit(position, keeps_own_qos ? "" : qos_on_offer(position));
  if (!is_open(trial.judgement)) return false;
  if (free == nullptr && !trial.standing.has_limits()) return true;
  check_time(position, trial.judgement);
  Stay stay;
  if (needs_.earliest_start) {
    stay = {*needs_.earliest_start, *needs_.earliest_start + trial.judgement.limit};
  }
  trial.placement =
      search(position).place(position, free != nullptr ? *free : inventory_.in_service, stay);
  if (trial.placement->obstacle != Obstacle::none) return false;
  const Allowance allowance = allowance_for(job_in(trial));
  return allowance.broken == nullptr && !allowance.full &&
         !exceeds(std::min(trial.judgement.limit, allowance.max_time), allowance.budget);
}

}  // namespace shunt
