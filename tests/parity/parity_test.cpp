// One history goes through a replay, and then through the plugin's callbacks and observer, in a
// controller that starts and ends jobs when the replay did.
#include <fmt/core.h>

#include <set>

#include "policy_core/status/job_note.hpp"
#include "sim_harness/logs/job_id.hpp"
#include "tests/parity/history.hpp"
#include "tests/plugin/fake_site.hpp"
#include "tests/support/policy_forms.hpp"

namespace shunt::parity {
namespace {

using plugin::JobId;
using plugin::QueuedJob;
using sim::JobIndex;

/// The state of slurmctld, which outlives the plugin.
struct Queue {
  Cluster cluster;
  std::vector<std::uint32_t> idle_cpus;
  std::map<JobId, QueuedJob> records;
};

struct QueueController : plugin::FakeController {
  explicit QueueController(const Queue& shown) : queue(shown) {}

  plugin::ClusterReading read_cluster(const Cluster& /*configured*/) override {
    return {{.cluster = queue.cluster, .idle_cpus = queue.idle_cpus}};
  }
  std::vector<QueuedJob> read_jobs() override {
    std::vector<QueuedJob> jobs;
    for (const auto& [id, job] : queue.records) jobs.push_back(job);
    return jobs;
  }

  const Queue& queue;
};

class Parity : public plugin::FakeSite, public ::testing::WithParamInterface<std::string_view> {
 public:
  Story through_the_plugin(const History& history, const std::vector<Start>& starts) {
    begin(history);
    enum Step : std::uint8_t { poll, end, submit, incident, start };
    std::set<std::tuple<double, Step, std::size_t>> agenda;
    double last_start = 0;
    for (JobIndex job = 0; job < starts.size(); ++job) {
      const auto [time, partition] = starts[job];
      agenda.emplace(scenario_->trace.jobs[job].submit, submit, job);
      agenda.emplace(time, start, job);
      agenda.emplace(time + scenario_->run_time(job, partition), end, job);
      last_start = std::max(last_start, time);
    }
    for (std::size_t i = 0; i < history.incidents.size(); ++i) {
      agenda.emplace(history.incidents[i].time, incident, i);
    }
    for (double time = kFirstSubmit; time <= last_start; time += kPollInterval) {
      agenda.emplace(time, poll, 0);
    }
    for (const auto& [time, step, index] : agenda) {
      controller->clock = time;
      const auto job = static_cast<JobIndex>(index);
      if (step == poll && time >= polls_resume_) take_poll();
      if (step == end) end_job(job, starts[job].partition);
      if (step == submit && first_task(job) == job) submit_tasks(job);
      if (step == incident) stage(history.incidents[index]);
      if (step == start) start_job(job, starts[job].partition);
    }
    return story_;
  }

 private:
  // Ids keep the order of the replay's own, which breaks ties.
  static JobId own_id(JobIndex job) { return 2 * job + 2; }
  JobId waiting_id(JobIndex job) const {
    return array(job) ? own_id(first_task(job)) + 1 : own_id(job);
  }
  std::optional<std::int64_t> array(JobIndex job) const {
    return job < scenario_->trace.jobs.size() ? sim::array_of(scenario_->trace.jobs[job].id)
                                              : std::nullopt;
  }
  JobIndex first_task(JobIndex job) const {
    while (job > 0 && array(job) && array(job - 1) == array(job)) --job;
    return job;
  }

  void begin(const History& history) {
    scenario_ = &history.scenario;
    queue_ = {history.config.cluster};
    for (const NodeGroup& group : queue_.cluster.groups) queue_.idle_cpus.push_back(group.cpus);
    story_.clear();
    jobs_of_.clear();
    polls_resume_ = 0;
    std::filesystem::remove(folder + "/state.json");
    replace_file(folder + "/shunt.yaml", "version: 1\n" + history.yaml);
    start_controller();
  }

  void start_controller() {
    const double time = controller->clock;
    load_plugin(std::make_unique<QueueController>(queue_));
    controller->clock = time;
    controller->on_update = [this](const plugin::JobUpdate& update) {
      plugin::carry_out(update, queue_.records.at(update.id));
      witness(update.id);
      return plugin::UpdateResult{};
    };
  }

  void take_poll() {
    observer->step();
    std::erase_if(queue_.records, [&](const auto& entry) {
      const QueuedJob& job = entry.second;
      return job.phase == JobPhase::finished && controller->now() - job.end > Seconds{300};
    });
  }

  void stage(const Incident& incident) {
    using enum Incident::Kind;
    if (incident.kind == restart) {
      observer->stop();
      start_controller();
    } else if (incident.kind == late_polls) {
      polls_resume_ = incident.until;
    } else {
      queue_.cluster.partitions[incident.partition].up = incident.kind == resume;
    }
  }

  void submit_tasks(JobIndex first) {
    const JobId id = waiting_id(first);
    std::set<JobIndex>& tasks = jobs_of_[id] = {first};
    for (JobIndex job = first + 1; array(job) && array(job) == array(first); ++job)
      tasks.insert(job);
    const JobRequest asked = scenario_->request(first);
    const std::string named =
        asked.asked.empty() ? "" : queue_.cluster.partitions[*asked.asked.begin()].name;
    std::string indices = fmt::format("1-{}", tasks.size());
    std::string comment(asked.comment);
    plugin::Request request(whole_minutes(*asked.time_limit),
                            named.empty() ? nullptr : named.c_str());
    request.user_id = static_cast<std::uint32_t>(std::stoul(std::string(asked.user)));
    request.min_cpus = asked.cpus;
    request.array_inx = array(first) ? indices.data() : nullptr;
    request.comment = comment.data();
    observer->gate().submit(request, nullptr);

    QueuedJob& record = queue_.records[id] = plugin::queued(request, id, controller->now());
    record.array_tasks = static_cast<std::uint32_t>(tasks.size());
    record.comment = comment;
    if (record.partitions.empty()) record.partitions = default_partition(queue_.cluster)->name;
    witness(id);
  }

  void start_job(JobIndex job, PartitionIndex partition) {
    const JobId waiting = waiting_id(job);
    QueuedJob record = queue_.records.at(waiting);
    if (--queue_.records.at(waiting).array_tasks == 0) queue_.records.erase(waiting);
    jobs_of_[waiting].erase(job);
    record.id = own_id(job);
    record.array_tasks = 1;
    record.phase = JobPhase::running;
    record.start = controller->now();
    record.partitions = queue_.cluster.partitions[partition].name;
    queue_.idle_cpus[partition] -= record.cpus;
    jobs_of_[record.id] = {job};
    queue_.records[record.id] = record;
  }

  void end_job(JobIndex job, PartitionIndex partition) {
    QueuedJob& record = queue_.records.at(own_id(job));
    record.phase = JobPhase::finished;
    record.end = controller->now();
    queue_.idle_cpus[partition] += record.cpus;
  }

  void witness(JobId id) {
    const QueuedJob& record = queue_.records.at(id);
    const bool waits = record.phase == JobPhase::waiting;
    for (const JobIndex job : jobs_of_[id]) {
      tell(story_[job], controller->clock, waits ? record.partitions : "running",
           record.time_limit->count(), waits ? record.site_factor : 0);
    }
  }

  const sim::Scenario* scenario_ = nullptr;
  Queue queue_;
  std::map<JobId, std::set<JobIndex>> jobs_of_;
  Story story_;
  double polls_resume_ = 0;
};

TEST_P(Parity, ThePluginAndAReplayDecideAndReviseAlike) {
  const char* more = std::getenv("PARITY_SEEDS");
  const std::uint64_t seeds = more != nullptr ? std::stoull(more) : 1 + SHUNT_CASES / 30;
  std::size_t revised = 0;
  for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
    const History history = random_history(GetParam(), seed);
    const Replayed replayed = replay_history(history);
    Story plugins = through_the_plugin(history, replayed.starts);
    for (const auto& [job, lines] : replayed.story) {
      ASSERT_EQ(plugins[job], lines) << "seed " << seed << ", job " << job << "\n" << history.yaml;
      revised += lines.size() - 1;
    }
  }
  EXPECT_GT(revised, 0U);
}

INSTANTIATE_TEST_SUITE_P(Table, Parity, ::testing::ValuesIn(policy_names()),
                         testing::name_of_policy_test);

}  // namespace
}  // namespace shunt::parity
