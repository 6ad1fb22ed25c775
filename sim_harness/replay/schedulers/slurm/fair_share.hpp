#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace shunt::sim {

/// The fair-share factors of a tree of accounts and users, from usage that decays.
///
/// Usage is kept in units that grow as old usage decays. So only the members that run jobs need
/// updating, and their rank among their siblings can only fall.
class FairShare {
 public:
  using Id = std::uint32_t;

  struct Member {
    Id parent = 0;
    bool is_user = false;
    double shares = 1;  ///< Infinite for a user who stands in the account's place.
    double usage = 0;   ///< A user's, at the start.
  };

  /// The first member is the root, and parents come before their children. With a half-life of 0
  /// nothing decays. Without `fair_tree`, Slurm's classic formula holds.
  FairShare(std::span<const Member> members, double half_life, double start, bool fair_tree = true);

  /// From `now` on the user is billed `rate` more a second, or less if it is negative.
  void bill(Id user, double rate, double now);
  /// Brings the factors up to date. Returns whether any may have changed.
  bool recalculate(double now);
  /// From 0 to 1, as of the last recalculation.
  double factor(Id user) const;

 private:
  struct Node {
    Member member;
    double rate = 0;
    std::uint32_t jobs = 0;
    double clock = 0;  ///< The clock_at() up to which its usage is counted.
    double level = 0;  ///< Usage for each share, as of the last recalculation.
    bool active = false;
    std::uint32_t position = 0;
    std::uint32_t users = 0;
    std::uint32_t users_ahead = 0;  ///< How many users are under the siblings that rank before it.
    double child_shares = 0;
    double ranked_usage = 0;
    std::vector<Id> children;  ///< By rising level.
  };

  double clock_at(double now);
  bool move_back(Id id);
  double classic_factor(Id user) const;

  std::vector<Node> nodes_;
  std::vector<Id> active_;
  double mean_life_;
  double origin_;  ///< When a unit of usage was one billed second.
  bool fair_tree_;
};

}  // namespace shunt::sim
