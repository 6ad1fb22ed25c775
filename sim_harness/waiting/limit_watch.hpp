#pragma once

#include "sim_harness/replay/schedulers/slurm/limits.hpp"
#include "sim_harness/waiting/history.hpp"

namespace shunt::waiting {

/// Follows what users, accounts and QOS held, and tells when a limit held a job back. It knows the
/// limits in the configuration, and the users' ceilings that the log proves.
class LimitWatch {
 public:
  struct Limit {
    std::string name;   ///< Such as "MaxJobsPerUser=10 of QOS normal".
    bool from_the_log;  ///< Inferred from the log, and not configured.
    bool per_user;
  };

  explicit LimitWatch(const History& history);

  /// Events must come in order.
  void follow(const Event& event);
  /// The limit that holds a waiting job back now, as a position in limits().
  std::optional<std::size_t> limit_on(JobIndex job);
  /// Those that limit_on() has named so far.
  const std::vector<Limit>& limits() const { return limits_; }

 private:
  struct UserCeiling {
    sim::Ceiling ceiling;
    std::uint64_t held = 0;
    std::optional<std::size_t> limit;
  };

  std::size_t position_of(Limit limit);

  const History& history_;
  sim::Limits configured_;
  std::map<sim::Limits::Binding, std::size_t> position_of_binding_;
  std::vector<std::vector<UserCeiling>> ceilings_;  ///< By user.
  std::vector<Limit> limits_;
};

}  // namespace shunt::waiting
