#pragma once

#include <map>
#include <string_view>
#include <vector>

#include "policy_core/config/scheduler_model.hpp"
#include "sim_harness/replay/scenario.hpp"

namespace shunt::sim {

/// The accounting database of a replay: the file's associations, and one with a single share for
/// every other account and user of the log.
class Owners {
 public:
  using Id = std::uint32_t;

  struct Association {
    ScheduledAssociation settings;  ///< With what it inherits.
    Id parent = 0;
    bool is_user = false;
  };
  /// An association under a QOS. Its jobs meet the same limits, and share most of their priority.
  struct Owner {
    Id association;
    std::uint32_t user;       ///< A position in Trace::users.
    const ScheduledQos* qos;  ///< Null if the file does not describe it.
  };

  Owners(const Trace& trace, const SchedulerModel& model);

  /// The first is the root, and parents come before their children.
  const std::vector<Association>& associations() const { return associations_; }
  const Owner& operator[](Id owner) const { return owners_[owner]; }
  Id of(JobIndex job) const { return owner_of_job_[job]; }
  /// The same association under another QOS.
  Id with_qos(Id owner, std::string_view qos);
  const ScheduledQos* find_qos(std::string_view name) const;

 private:
  Id add(ScheduledAssociation settings, bool is_user);
  Id account_named(const std::string& name);
  Id association_of(const std::string& user, const std::string& account);
  Id owner_for(const Owner& owner);

  std::vector<Association> associations_;
  std::map<std::string, Id> accounts_;
  std::map<std::string, std::vector<Id>> users_;
  std::map<std::string_view, const ScheduledQos*> qos_;
  std::vector<Owner> owners_;
  std::map<std::pair<Id, const ScheduledQos*>, Id> owner_ids_;
  std::vector<Id> owner_of_job_;
};

}  // namespace shunt::sim
