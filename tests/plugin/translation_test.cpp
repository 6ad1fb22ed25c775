#include <gmock/gmock.h>

#include "plugin/translation/group_roster.hpp"
#include "plugin/translation/job_translation.hpp"
#include "tests/plugin/fake_site.hpp"

namespace shunt::plugin {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

JobNeeds needs_from(const job_desc_msg_t& job) {
  return *TranslatedJob(job, nullptr, Seconds{0}).request().needs;
}

TEST(Translation, ReadsGpusInFourFieldsAndEverySpelling) {
  using Per = GresRequest::Per;
  for (std::string text : {"gres:gpu:a100:2", "gres/gpu:a100:2", "gres/gpu:a100=2",
                           "cpu=4,gres/gpu:a100=2", "gpu:a100:2"}) {
    for (const auto& [field, per] : {std::pair(&job_desc_msg_t::tres_per_job, Per::job),
                                     std::pair(&job_desc_msg_t::tres_per_node, Per::node),
                                     std::pair(&job_desc_msg_t::tres_per_socket, Per::socket),
                                     std::pair(&job_desc_msg_t::tres_per_task, Per::task)}) {
      Request job(10);
      job.*field = text.data();
      EXPECT_THAT(needs_from(job).gres, ElementsAre(GresRequest{{"gpu", "a100", 2}, per})) << text;
    }
  }
}

TEST(Translation, AnUnreadableRequestIsUnverifiable) {
  std::string text = "gres:gpu:a:b:c";
  Request job(10);
  EXPECT_EQ(needs_from(job).unverifiable, "");
  job.tres_per_node = text.data();
  EXPECT_EQ(needs_from(job).unverifiable, "this form of GRES");
}

TEST(Translation, TellsNoLimitFromUnlimited) {
  const auto limit = [](std::uint32_t minutes) {
    return TranslatedJob(Request(minutes), nullptr, Seconds{0}).request().time_limit;
  };
  EXPECT_EQ(limit(NO_VAL), std::nullopt);
  EXPECT_EQ(limit(INFINITE), kUnlimited);
  EXPECT_EQ(limit(90), Seconds{5400});
}

TEST(Translation, CountsTheCpusThatSbatchUnderstates) {
  Request job(10);
  job.min_cpus = job.min_nodes = 2;
  job.max_nodes = 4;
  job.ntasks_per_node = 4;
  job.cpus_per_task = 2;
  EXPECT_EQ(TranslatedJob(job, nullptr, Seconds{0}).request().cpus, 16U);
}

TEST(Translation, TellsTheThreeFormsOfMemoryApart) {
  Request job(10);
  job.pn_min_memory = 1024 | MEM_PER_CPU;
  EXPECT_EQ(needs_from(job).memory_per_cpu_mb, 1024U);
  EXPECT_EQ(needs_from(job).memory_per_node_mb, 0U);
  job.pn_min_memory = 4096;
  EXPECT_EQ(needs_from(job).memory_per_node_mb, 4096U);
  EXPECT_FALSE(needs_from(job).all_memory);
  job.pn_min_memory = 0;
  EXPECT_TRUE(needs_from(job).all_memory);
}

TEST(GroupRoster, AdmitsANewMemberOnlyOnceSlurmKnowsToo) {
  std::optional<UnixGroup> answer = UnixGroup{.id = 50, .members = {1}};
  GroupRoster roster([&](const std::string&) { return answer; });
  const auto members_at = [&](double now) {
    roster.refresh({"staff"}, Seconds{now}, Seconds{600});
    return roster.groups().empty() ? UnixGroup().members : roster.groups().at("staff").members;
  };
  EXPECT_THAT(members_at(0), ElementsAre(1));
  answer = UnixGroup{.id = 50, .members = {1, 2}};
  EXPECT_THAT(members_at(10), ElementsAre(1));
  EXPECT_THAT(members_at(610), ElementsAre(1, 2));
  answer.reset();
  EXPECT_THAT(members_at(620), IsEmpty());
  answer = UnixGroup{.id = 50, .members = {2}};
  EXPECT_THAT(members_at(630), ElementsAre(2));
}

}  // namespace
}  // namespace shunt::plugin
