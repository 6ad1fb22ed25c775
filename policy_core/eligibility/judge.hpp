#pragma once

#include <optional>
#include <string_view>

#include "policy_core/eligibility/accounting_limits.hpp"
#include "policy_core/eligibility/home.hpp"
#include "policy_core/eligibility/judgement.hpp"
#include "policy_core/eligibility/placement.hpp"

namespace shunt {

/// 42 minutes at speed 0.7 are an hour, although the division comes out a hair above.
inline bool exceeds(Seconds limit, Seconds ceiling) { return limit > ceiling + Seconds{1e-6}; }

/// Whether the job asks nothing of nodes but CPUs.
bool is_plain(const JobRequest& job);

/// The speed that the job's limit is meant for. A Judge may find it lower; see time_at_home().
double usual_speed_of_limit(const Cluster& cluster, const Inventory& inventory,
                            const JobRequest& job);

/// Judges one job: first its home, then any partition against that. What all partitions have in
/// common is worked out once, and only if needed. All that it is given must outlive it.
class Judge {
 public:
  Judge(const Cluster& cluster, const Inventory& inventory, const JobRequest& job);
  Judge(const Judge&) = delete;
  Judge& operator=(const Judge&) = delete;
  ~Judge() = default;

  const Home& home() const { return home_; }
  /// The job's own limit, or else the one that its home would give it.
  std::optional<Seconds> limit() const { return limit_; }
  /// The speed that the limit is meant for.
  double written_for() const { return written_for_; }
  /// Whether the job would run there on GPUs of another type than it asked for.
  bool stands_in(std::size_t position) const;

  /// With the QOS that the partition would give.
  Judgement judgement(std::size_t position);
  /// Not for the home. `qos` is one to be given, or empty.
  Judgement judge_with(std::size_t position, std::string_view qos);

  /// See Assessment::own_qos_at_home().
  std::string_view own_qos_at_home();

  /// Whether the job could start now, for all that its limits and `free`, if not null, say.
  bool has_room(std::size_t position, const Supply* free);

 private:
  /// The job in one partition.
  struct Trial {
    std::size_t position;
    Standing standing;
    Judgement judgement;
    std::optional<NodeChoice> placement;
    Allowance allowance;
  };

  /// The request, and the search for nodes that suit it.
  struct Shape {
    std::optional<Demand> demand;
    std::optional<NodeSearch> search;
  };

  const Demand& demand(std::size_t position);
  NodeSearch& search(std::size_t position);
  double speed_of(std::size_t position) const;
  std::string_view qos_on_offer(std::size_t position) const;
  bool surely_fits(std::size_t position) const;

  // Each step does nothing to a trial that has met an obstacle.
  Trial admit(std::size_t position, std::string_view qos);
  Judgement check_rules(const Trial& trial);
  void place(Trial& trial, const Supply& supply);
  void check_time(std::size_t position, Judgement& judgement) const;
  void compare_with_home(Trial& trial);
  void check_gpu_model(Trial& trial) const;
  void check_risks(Trial& trial) const;
  std::string_view lacks_invitation(std::size_t position) const;
  bool may_drop_gpu_type() const;

  void find_home(std::size_t position);
  void try_home(std::size_t position, std::string_view qos);
  /// Returns what its nodes in service lack, if anything.
  Obstacle place_at_home(Trial& trial);
  void time_at_home(Trial& trial);
  void take_limit_from_home(const Trial& trial);
  std::string_view doubt_about_home(const Trial& trial) const;

  JobInPartition job_in(Trial& trial);
  bool meets_reservation(std::size_t position, Seconds limit);
  std::string_view cost_of_stretch(const Trial& trial);

  const Cluster& cluster_;
  const Inventory& inventory_;
  const JobRequest& job_;
  const JobNeeds& needs_;
  bool plain_;
  Shape as_asked_;
  Shape of_any_gpu_type_;
  /// The type of GPU that the job asked for, if Slurm will not hold the job to it.
  std::string_view dropped_type_;
  std::optional<Seconds> limit_;
  double written_for_;
  Home home_;
  std::optional<Trial> at_home_;
  Judgement home_judgement_;  ///< With its state and rules, which `at_home_` leaves out.
};

}  // namespace shunt
