#include "sim_harness/logs/generator/made_up_site.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <vector>

#include "policy_core/support/random.hpp"
#include "sim_harness/logs/generator/realistic_trace.hpp"
#include "sim_harness/logs/generator/site_schedule.hpp"

namespace shunt::sim {
namespace {

constexpr std::uint32_t kCpusOfANode = 64;
constexpr std::uint32_t kGpusOfANode = 4;
constexpr std::uint32_t kCpusWithAGpu = 8;
constexpr std::uint32_t kGigabytesWithACpu = 4;
constexpr std::uint32_t kAccounts = 8;
constexpr double kFirstMidnight = 1767571200;  ///< Monday, 5 January 2026, in UTC.
constexpr double kShareThatGivesUp = 0.02;
constexpr double kPatience = 8 * 3600;

struct PartitionRecipe {
  MadeUpPartition smallest;  ///< The seed adds up to two nodes.
  double load;
  double median_run;
};

constexpr std::array<PartitionRecipe, 4> kPartitionRecipes{{
    {{"cpu", 10, kCpusOfANode, false}, 0.55, 5400},
    {{"a100", 6, kGpusOfANode, true}, 0.8, 3600},
    {{"h100", 4, kGpusOfANode, true}, 0.35, 3600},
    {{"l40s", 3, kGpusOfANode, true}, 0.4, 2400},
}};

class SiteMaker {
 public:
  explicit SiteMaker(const SiteRecipe& recipe) : recipe_(recipe), random_(recipe.seed) {
    const bool capped = recipe.bottleneck == SiteRecipe::Bottleneck::limits;
    gpus_per_user_ = capped ? kGpusOfANode : 4 * kGpusOfANode;
    for (const PartitionRecipe& each : kPartitionRecipes) {
      MadeUpPartition& partition = partitions_.emplace_back(each.smallest);
      partition.nodes += static_cast<std::uint32_t>(random_.below(3));
      // Under the low cap, about one user's worth of GPUs is in use in each partition.
      const double light = partition.has_gpus ? 0.8 / partition.nodes : 0.2;
      add_jobs(capped ? light : each.load, each.median_run);
    }
    std::ranges::stable_sort(jobs_, {}, &MadeUpJob::submit);
    schedule_site(partitions_, gpus_per_user_, jobs_);
  }

  MadeUpSite texts() const {
    return {slurm_conf(),
            fmt::format("Name|Priority|MaxTRESPU\nnormal|0|gres/gpu={}\n", gpus_per_user_),
            associations(), log()};
  }

 private:
  /// Adds the jobs of the partition that was added last. Each partition has other busiest users.
  void add_jobs(double load, double median_run) {
    const MadeUpPartition& partition = partitions_.back();
    const Trace trace = realistic_trace({.cpus = partition.nodes * partition.units,
                                         .users = recipe_.users,
                                         .load = load,
                                         .seed = scramble(recipe_.seed, partitions_.size()),
                                         .span = recipe_.days * 86400.0,
                                         .widest = partition.units,
                                         .median_run = median_run,
                                         .largest_burst = 30});
    const std::size_t first_user =
        (partitions_.size() - 1) * recipe_.users / kPartitionRecipes.size();
    for (const TraceJob& drawn : trace.jobs) {
      MadeUpJob job{
          .partition = partitions_.size() - 1,
          .user = static_cast<std::uint32_t>((first_user + drawn.user - 1) % recipe_.users + 1),
          .units = drawn.cpus,
          .submit = kFirstMidnight + drawn.submit,
          .run = drawn.run,
          .limit = drawn.limit};
      if (random_.uniform() < kShareThatGivesUp) job.given_up = job.submit + kPatience;
      jobs_.push_back(job);
    }
  }

  std::string slurm_conf() const {
    std::string tres = "gres/gpu";
    std::string lines;
    for (const auto& [name, nodes, units, has_gpus] : partitions_) {
      if (has_gpus) tres += fmt::format(",gres/gpu:{}", name);
      lines += fmt::format(
          "NodeName={0}-[1-{1}] CPUs={2} RealMemory={3}{4}\n"
          "PartitionName={0} Nodes={0}-[1-{1}] MaxTime=2-0{5}\n",
          name, nodes, kCpusOfANode, kCpusOfANode * kGigabytesWithACpu * 1024,
          has_gpus ? fmt::format(" Gres=gpu:{}:{}", name, units) : "",
          has_gpus ? "" : " Default=YES");
    }
    return fmt::format(
        "# A made-up cluster, from shunt generate with seed {}.\n"
        "ClusterName=example\n"
        "SelectType=select/cons_tres\n"
        "SelectTypeParameters=CR_CPU_Memory\n"
        "DefMemPerCPU={}\n"
        "GresTypes=gpu\n"
        "PriorityType=priority/basic\n"
        "SchedulerParameters=bf_window=2880,bf_resolution=300\n"
        "AccountingStorageType=accounting_storage/slurmdbd\n"
        "AccountingStorageEnforce=associations,limits,qos\n"
        "AccountingStorageTRES={}\n{}",
        recipe_.seed, kGigabytesWithACpu * 1024, tres, lines);
  }

  static std::uint32_t account_of(std::uint32_t user) { return user % kAccounts + 1; }

  std::string associations() const {
    std::string text =
        "Cluster|Account|User|Partition|ParentName|Share|QOS\nexample|root||||1|normal\n";
    for (std::uint32_t account = 1; account <= kAccounts; ++account) {
      text += fmt::format("example|group{}|||root|1|normal\n", account);
    }
    for (std::uint32_t user = 1; user <= recipe_.users; ++user) {
      text += fmt::format("example|group{}|user{}|||1|normal\n", account_of(user), user);
    }
    return text;
  }

  std::string row_of(const MadeUpJob& job, std::string_view id) const {
    const MadeUpPartition& partition = partitions_[job.partition];
    const std::uint32_t cpus = job.units * (partition.has_gpus ? kCpusWithAGpu : 1);
    // A user who spells out the GPU model or the default partition always does.
    const bool is_explicit = scramble(recipe_.seed, job.user) % 3 == 0;
    std::string tres = fmt::format("cpu={},mem={}G,node=1", cpus, cpus * kGigabytesWithACpu);
    std::string options =
        partition.has_gpus || is_explicit ? fmt::format(" -p {}", partition.name) : "";
    if (partition.has_gpus) {
      const std::string type = is_explicit ? fmt::format(":{}", partition.name) : "";
      tres += fmt::format(",gres/gpu={}", job.units);
      if (is_explicit) tres += fmt::format(",gres/gpu{}={}", type, job.units);
      options += fmt::format(" --gres=gpu{}:{}", type, job.units);
    }
    const bool ran = job.start >= 0;
    const char* state = !ran ? "CANCELLED" : job.run == job.limit ? "TIMEOUT" : "COMPLETED";
    return fmt::format(
        "{0}|user{1}|group{2}|{3}|normal|{4}|{5:.0f}|{5:.0f}|{6}|{7:.0f}|{8}|{9}|1|{10}|{11}|"
        "sbatch{12} -c {9} -t {8} job.sh\n",
        id, job.user, account_of(job.user), partition.name, state, job.submit,
        ran ? fmt::format("{:.0f}", job.start) : "None", ran ? job.start + job.run : job.given_up,
        job.limit / 60, cpus,
        ran ? fmt::format("{}-{}", partition.name, job.node + 1) : "None assigned", tres, options);
  }

  /// Jobs that were submitted together are the tasks of an array.
  std::string log() const {
    std::string text =
        "JobID|User|Account|Partition|QOS|State|Submit|Eligible|Start|End|TimelimitRaw|NCPUS|"
        "NNodes|"
        "NodeList|ReqTRES|SubmitLine\n";
    const auto request = [](const MadeUpJob& job) {
      return std::tuple(job.submit, job.user, job.partition, job.units, job.limit);
    };
    for (std::size_t first = 0, end = 0; first < jobs_.size(); first = end) {
      while (end < jobs_.size() && request(jobs_[end]) == request(jobs_[first])) ++end;
      for (std::size_t i = first; i < end; ++i) {
        const std::string task = end - first > 1 ? fmt::format("_{}", i - first) : "";
        text += row_of(jobs_[i], std::to_string(first + 1) + task);
      }
    }
    return text;
  }

  const SiteRecipe& recipe_;
  Random random_;
  std::uint32_t gpus_per_user_;
  std::vector<MadeUpPartition> partitions_;
  std::vector<MadeUpJob> jobs_;
};

}  // namespace

MadeUpSite make_up_site(const SiteRecipe& recipe) { return SiteMaker(recipe).texts(); }

}  // namespace shunt::sim
