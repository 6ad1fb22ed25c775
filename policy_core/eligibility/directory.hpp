#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "policy_core/eligibility/submitter.hpp"

// Who may do what, as the plugin's observer last found it. Plain data, so that a callback needs no
// lookup outside memory.
namespace shunt {

template <typename Value>
using ByName = std::map<std::string, Value, std::less<>>;

inline constexpr std::uint32_t kNoSubmitLimit = UINT32_MAX;

/// Counts submitted jobs, so that room under a limit on them is not spent twice between readings.
/// Users share counters, which can only overstate what one of them has used.
class SubmitTally {
 public:
  static constexpr std::size_t kCounters = 251;
  using Reading = std::array<std::uint32_t, kCounters + 1>;

  void add(std::uint32_t user, std::uint32_t jobs);
  Reading read() const;
  std::uint32_t by_user_since(const Reading& then, std::uint32_t user) const;
  std::uint32_t by_all_since(const Reading& then) const;

 private:
  std::array<std::atomic<std::uint32_t>, kCounters + 1> counts_{};
};

struct QosRecord {
  std::uint32_t id = 0;
  std::vector<AccountingLimit> limits;
  bool overrides_partition = false;
  double usage_factor = 1;
  std::optional<double> limit_factor;

  std::uint32_t submit_room = kNoSubmitLimit;  ///< Left under GrpSubmitJobs.
  std::uint32_t max_submit_per_user = kNoSubmitLimit;
  std::uint32_t max_submit_per_account = kNoSubmitLimit;
  std::map<std::uint32_t, std::uint32_t> submitted_by_user;  ///< Only if there is such a limit.
  ByName<std::uint32_t> submitted_by_account;
  /// See Standing::used_by_user.
  std::map<std::uint32_t, std::vector<AccountingLimit>> used_by_user;
  ByName<std::vector<AccountingLimit>> used_by_account;

  bool limits_accrual = false;
  bool lifts_partition_limits = false;
  std::vector<std::string> preempts;  ///< Empty unless preemption goes by QOS.
  Preemption when_preempted = Preemption::none;

  bool limits_submissions() const {
    return (submit_room & max_submit_per_user & max_submit_per_account) != kNoSubmitLimit;
  }
  bool operator==(const QosRecord&) const = default;
};

struct Association {
  std::uint32_t id = 0;
  std::string account;
  std::string partition;  ///< Empty for the one that holds wherever there is no other.
  std::string default_qos;
  std::vector<std::uint32_t> qos_ids;
  std::vector<AccountingLimit> limits;  ///< With the group limits of its parents.
  std::uint32_t own_submit_room = kNoSubmitLimit;
  std::uint32_t shared_submit_room = kNoSubmitLimit;
  std::uint32_t submitted = 0;  ///< Jobs that wait or run.
  bool limits_accrual = false;

  bool operator==(const Association&) const = default;
};

struct UserRecord {
  std::string default_account;
  std::vector<Association> associations;

  bool operator==(const UserRecord&) const = default;
};

/// The controller's copy of the accounting database.
struct Accounts {
  bool requires_association = false;
  bool enforces_qos = false;
  std::string default_qos;  ///< For a job without an association.
  ByName<QosRecord> qos;
  std::map<std::uint32_t, UserRecord> users;
  ByName<std::vector<std::string>> parents;
  bool access_covers_children = true;  ///< Whether access lists heed the parents.
  std::uint32_t submitted = 0;         ///< The waiting and running jobs of all users.
  /// Who may edit the jobs of others: operators, administrators and coordinators. Ascending.
  std::vector<std::uint32_t> operators;
  bool priority_preempts = false;  ///< Some QOS has PreemptMode=WITHIN or PRIORITY.

  bool operator==(const Accounts&) const = default;
};

struct UnixGroup {
  std::uint32_t id = 0;
  std::vector<std::uint32_t> members;    ///< User ids, ascending, as in `newcomers`.
  std::vector<std::uint32_t> newcomers;  ///< Members whom Slurm's own cache may lack as yet.

  bool operator==(const UnixGroup&) const = default;
};

/// Who is drawn into a magnetic reservation. Where that is not certain, everybody is.
struct MagneticReservation {
  std::optional<std::vector<std::uint32_t>> users;   ///< Ascending; nothing for any user.
  std::vector<std::string> groups;                   ///< Their members count among the users.
  std::optional<std::vector<std::string>> accounts;  ///< Their sub-accounts count too.

  bool operator==(const MagneticReservation&) const = default;
};

/// What a partition asks of a job's owner, beyond Partition::access.
struct OwnerRules {
  std::string partition;
  bool bars_root = false;
  std::optional<std::vector<std::string>> submit_hosts;  ///< AllocNodes, ascending.
  std::string qos;
  std::vector<std::string> preempted_qos;  ///< Whose jobs others may preempt on its nodes.
  std::vector<MagneticReservation> magnetic_reservations;

  bool operator==(const OwnerRules&) const = default;
};

struct Directory {
  std::uint32_t slurm_user = 0;
  bool one_task_per_core = false;
  bool extra_constrains = false;        ///< Whether --extra selects nodes.
  std::vector<OwnerRules> owner_rules;  ///< By position; see Submitter::standing_in().
  ByName<UnixGroup> groups;
  std::shared_ptr<const Accounts> accounts;  ///< Null if Slurm has none, or they cannot matter.
  const SubmitTally* tally = nullptr;
  SubmitTally::Reading tally_at_reading{};
  bool tests_preference = true;  ///< Whether Slurm refuses a job whose --prefer no node meets.
  std::string federated_as;      ///< This cluster's name, if it is in a federation.
  /// A change of partitions takes a job's age out of its priority until it is updated once more.
  bool update_clears_age = false;
  bool requeues_by_default = true;  ///< JobRequeue.

  bool operator==(const Directory&) const = default;
};

}  // namespace shunt
