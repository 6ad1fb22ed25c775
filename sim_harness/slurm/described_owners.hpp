#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>

#include "policy_core/config/scheduler_model.hpp"
#include "policy_core/eligibility/directory.hpp"

namespace shunt::site {

/// The owners of jobs as a configuration's `scheduler` section describes them, in the form in
/// which the plugin has them from the controller. So the same code judges both. What the section
/// does not describe keeps no job out.
class DescribedOwners {
 public:
  using Groups = std::set<std::string, std::less<>>;

  /// The configuration must outlive this object, but not the owners that it hands out.
  explicit DescribedOwners(const Config& config);

  /// Users whose associations are alike get the same owner. An empty account or QOS stands for the
  /// user's default. The user is not in the Unix groups `outside`, and is in all others unless the
  /// cluster is `strict`.
  std::shared_ptr<const Submitter> owner(const std::string& user, std::string account,
                                         const std::string& qos, const Groups& outside = {});

  /// Whether the owner's accounting can make one partition fit a job and another not.
  bool bears_on_routing(const Submitter& owner) const;

 private:
  const QosRecord& qos_named(const std::string& name);
  Association association_from(const ScheduledAssociation& own, const std::string& account);
  std::uint32_t id_of(UserRecord record, const std::string& account);

  const Cluster& cluster_;
  std::shared_ptr<Accounts> accounts_ = std::make_shared<Accounts>();
  std::shared_ptr<Directory> directory_ = std::make_shared<Directory>();
  std::map<std::string_view, const ScheduledAssociation*> described_accounts_;
  std::multimap<std::string_view, const ScheduledAssociation*> described_users_;
  std::multimap<std::string, std::uint32_t> ids_by_account_;
  std::map<std::tuple<std::uint32_t, std::string, std::string, Groups>,
           std::shared_ptr<const Submitter>>
      owners_;
};

}  // namespace shunt::site
