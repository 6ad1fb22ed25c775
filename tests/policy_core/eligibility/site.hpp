#pragma once

#include <gmock/gmock.h>

#include "policy_core/eligibility/assessment.hpp"
#include "policy_core/eligibility/job_owner.hpp"
#include "policy_core/eligibility/partition_names.hpp"
#include "tests/support/fixtures.hpp"

namespace shunt {

/// One job at a described site, as the plugin would judge it.
class Site : public ::testing::Test {
 protected:
  using Kind = AccountingLimit::Kind;

  Site() { job.time_limit = minutes(60); }

  static Seconds minutes(double count) { return Seconds{60 * count}; }
  static auto says(const char* words) { return ::testing::HasSubstr(words); }

  void describe(const std::string& yaml) {
    cluster = testing::config_from(yaml).cluster;
    cluster.strict = true;
    directory.owner_rules.clear();
    for (const auto* list : {&cluster.partitions, &cluster.other_partitions}) {
      for (const Partition& partition : *list) directory.owner_rules.push_back({partition.name});
    }
  }

  /// The default partition `home` and `other`, on like nodes, with more keys for each.
  void pair(const std::string& home, const std::string& other) {
    const std::string nodes = "nodes: 2, cpus_per_node: 8, memory: 64G, gres: 'gpu:2'";
    describe("partitions:\n- {name: home, default: true, " + nodes + ", " + home +
             "}\n- {name: other, " + nodes + ", " + other + "}\n");
  }

  /// The job's user gets an association that holds these, of which the first is the default.
  void hold_qos(const std::vector<std::string>& names) {
    directory.accounts = accounts;
    accounts->requires_association = accounts->enforces_qos = true;
    accounts->users[1000] = {"lab", {{.id = 7, .account = "lab", .default_qos = names[0]}}};
    for (const std::string& name : names) association().qos_ids.push_back(qos(name).id);
  }
  QosRecord& qos(const std::string& name) const {
    const auto id = static_cast<std::uint32_t>(accounts->qos.size() + 1);
    return accounts->qos.try_emplace(name, QosRecord{.id = id}).first->second;
  }
  Association& association() const { return accounts->users[1000].associations[0]; }

  const JobRequest& request() {
    needs.submitter = &owner_.emplace(directory, origin, needs.account, needs.qos);
    job.needs = &needs;
    return job;
  }

  template <typename Partitions>
  std::string labels(const Partitions& partitions) const {
    std::string text;
    for (const PartitionIndex p : partitions)
      text += (text.empty() ? "" : ",") + label_of(cluster, p);
    return text;
  }
  std::string eligible() { return labels(Eligibility(cluster).eligible(request())); }
  std::string objection(PartitionIndex partition = 1) {
    return Eligibility(cluster).objection(request(), partition).value_or("");
  }
  Home home() { return Eligibility(cluster).home_of(request()); }

  /// The partitions, then the limit in minutes and the QOS if the job must be given them.
  std::string settled(const PartitionList& list, bool with_default = false) {
    const Eligibility eligibility(cluster);
    const Listing listing = Assessment(eligibility, request()).settle(list, with_default);
    const auto& limit = listing.time_limit;
    const std::string& given = listing.qos;
    return labels(listing.partitions) +
           (limit ? " " + std::to_string(std::lround(limit->count() / 60)) : "") +
           (given.empty() ? "" : " " + given);
  }

  Cluster cluster;
  std::shared_ptr<Accounts> accounts = std::make_shared<Accounts>();
  Directory directory;
  Origin origin{.user = 1000, .group = 100, .host = "login1"};
  JobNeeds needs;
  JobRequest job;

 private:
  std::optional<JobOwner> owner_;
};

}  // namespace shunt
