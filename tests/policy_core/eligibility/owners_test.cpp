#include <gmock/gmock.h>

#include "policy_core/eligibility/eligibility.hpp"
#include "policy_core/eligibility/job_owner.hpp"
#include "policy_core/status/site_files.hpp"
#include "policy_core/support/input_error.hpp"

namespace shunt {
namespace {

/// A default partition, and one under test whose QOS is "capped". User 1000 has one account.
class Owners : public ::testing::Test {
 protected:
  using Kind = AccountingLimit::Kind;

  Owners() {
    add_partition(cluster, "home", 64).is_default = true;
    add_partition(cluster, "other", 64);
    cluster.strict = true;
    directory.owner_rules = {{.partition = "home"}, {.partition = "other", .qos = "capped"}};
    directory.accounts = accounts;
    directory.tally = &tally;
    accounts->requires_association = accounts->enforces_qos = true;
    accounts->qos = {{"normal", {.id = 1}}, {"capped", {.id = 2}}, {"high", {.id = 3}}};
    accounts->users[1000] = {
        "physics", {{.id = 7, .account = "physics", .default_qos = "normal", .qos_ids = {1}}}};
  }

  Partition& other() { return cluster.partitions[1]; }
  QosRecord& qos(const char* name) const { return accounts->qos[name]; }
  Association& association() const { return accounts->users[1000].associations[0]; }

  /// Empty if the partition is eligible.
  std::string objection(int minutes = 10, std::uint32_t cpus = 1) const {
    const JobOwner owner(directory, origin, needs.account, needs.qos);
    JobNeeds owned = needs;
    owned.submitter = &owner;
    return Eligibility(cluster)
        .objection({.cpus = cpus, .time_limit = std::chrono::minutes{minutes}, .needs = &owned}, 1)
        .value_or("");
  }
  static auto says(const char* words) { return ::testing::HasSubstr(words); }

  Cluster cluster;
  SubmitTally tally;
  std::shared_ptr<Accounts> accounts = std::make_shared<Accounts>();
  Directory directory;
  Origin origin{.user = 1000, .group = 100, .host = "login1"};
  JobNeeds needs;
};

TEST_F(Owners, GroupsAdmitMembersAndThoseWhosePrimaryGroupItIs) {
  other().access.groups = {"staff"};
  EXPECT_THAT(objection(), says("AllowGroups"));
  directory.groups["staff"] = {.id = 50, .members = {1000}};
  EXPECT_EQ(objection(), "");
  directory.groups["staff"] = {.id = 50, .members = {999}};
  EXPECT_THAT(objection(), says("AllowGroups"));
  origin.group = 50;
  EXPECT_EQ(objection(), "");
}

TEST_F(Owners, RootOnlyAdmitsSlurmUserAndAllocNodesItsHosts) {
  other().access.root_only = true;
  EXPECT_THAT(objection(), says("root only"));
  directory.slurm_user = 1000;
  EXPECT_EQ(objection(), "");
  directory.owner_rules[1].submit_hosts = std::vector<std::string>{"login2"};
  EXPECT_THAT(objection(), says("AllocNodes"));
}

TEST_F(Owners, AccessListsSeeTheDefaultAccountAndQos) {
  other().access = {.accounts = {.allow = {"physics"}}, .qos = {.allow = {"normal"}}};
  EXPECT_EQ(objection(), "");
  other().access = {.accounts = {.deny = {"physics"}}};
  EXPECT_THAT(objection(), says("account 'physics'"));
  other().access = {.qos = {.deny = {"normal"}}};
  EXPECT_THAT(objection(), says("QOS 'normal'"));
}

TEST_F(Owners, AllowAccountsNeedsAnAssociation) {
  other().access.accounts.allow = {"physics"};
  needs.account = "physics";
  directory.accounts.reset();
  EXPECT_THAT(objection(), says("no association"));
}

TEST_F(Owners, AnAssociationMustCoverPartitionAndQos) {
  needs.qos = "high";
  EXPECT_THAT(objection(), says("lacks the QOS"));
  needs.qos.clear();
  association().partition = "home";
  EXPECT_THAT(objection(), says("no association"));
}

TEST_F(Owners, AStretchedLimitMustFitMaxWall) {
  other().speed = 0.5;
  qos("normal").limits = {{Kind::minutes_per_job, "job", 60}};
  EXPECT_EQ(objection(30), "");
  EXPECT_THAT(objection(31), says("exceeds the 1h that QOS and association allow"));
}

TEST_F(Owners, ThePartitionsQosComesFirstUnlessTheJobsOverridesIt) {
  association().limits = {{Kind::per_job, "cpu", 2}};
  EXPECT_THAT(objection(10, 3), says("allows only cpu=2"));
  qos("normal").limits = {{Kind::per_job, "cpu", 16}};
  qos("capped").limits = {{Kind::per_job, "cpu", 8}};
  EXPECT_EQ(objection(10, 8), "");
  EXPECT_THAT(objection(10, 9), says("allows only cpu=8"));
  qos("normal").overrides_partition = true;
  EXPECT_EQ(objection(10, 16), "");
}

TEST_F(Owners, CpuMinutesAndMinimumsCount) {
  qos("capped").limits = {{Kind::minutes_per_job, "cpu", 100}, {Kind::at_least, "cpu", 2}};
  EXPECT_EQ(objection(25, 4), "");
  EXPECT_THAT(objection(26, 4), says("QOS and association allow"));
  EXPECT_THAT(objection(25, 1), says("requires cpu=2"));
}

TEST_F(Owners, RoomForSubmissionsIsNotSpentTwiceBetweenReadings) {
  other().allow = {Term::submit_slots};
  qos("capped").max_submit_per_user = 5;
  qos("capped").submitted_by_user[1000] = 3;
  tally.add(1001, 9);
  tally.add(1000, 2);
  EXPECT_EQ(objection(), "");
  tally.add(1000, 1);
  EXPECT_THAT(objection(), says("limit on submitted jobs"));
}

TEST_F(Owners, TheSiteFilesKeepWhatIsWrittenAndRefuseDamage) {
  other().max_time = Seconds{60};
  other().rules.gpu = true;
  qos("capped").limits = {{Kind::per_node, "gres/gpu", 2}};
  const std::string text = encode_directory(directory);
  EXPECT_EQ(decode_cluster(encode_cluster(cluster), "file"), cluster);
  EXPECT_EQ(*decode_directory(text, "file").accounts, *accounts);
  EXPECT_EQ(decode_directory(text, "file").owner_rules, directory.owner_rules);
  EXPECT_THROW(decode_directory(text.substr(0, text.size() / 2), "file"), InputError);
}

}  // namespace
}  // namespace shunt
