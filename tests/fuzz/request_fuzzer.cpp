// Any text in a request is parsed or refused, and a job made of it is judged consistently.

#include <cstdlib>

#include "policy_core/eligibility/assessment.hpp"
#include "policy_core/eligibility/features.hpp"
#include "policy_core/eligibility/host_list.hpp"
#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/config_file.hpp"
#include "sim_harness/submission/sbatch_job.hpp"

namespace {

using namespace shunt;

constexpr std::size_t kMostFuzzedHosts = 300;
constexpr std::string_view kUnlikePartitions = R"(version: 1
node_groups:
  - {name: n, nodes: "n[1-4]", cpus_per_node: 8, sockets: 2, memory: 16G, features: [a, b]}
  - {name: g, nodes: "g[1-2]", cpus_per_node: 16, threads_per_core: 2, memory: 64G,
     gres: [gpu:a100:4, mps:400], features: [b, c]}
partitions:
  - {name: both, node_groups: [n, g], max_time: 1d, max_memory_per_cpu: 2G, default: true}
  - {name: gpu, node_groups: [g], speed: 0.5, default_cpus_per_gpu: 2, exclusive: true}
  - {name: pool, cpus: 20, rules: {min_memory: 1G}}
)";

void require(bool condition) {
  if (!condition) std::abort();
}

void parse_as_each_field(std::string_view text) {
  parse_tres(text);
  require(count_array_tasks(text) != 0U);
  if (const auto size = parse_memory_mb(text))
    require(parse_memory_mb(format_memory(*size)) == size);
  for (const Gres& gres : parse_gres_list(text).value_or(std::vector<Gres>())) {
    require(!gres.name.empty());
  }
  if (const auto hosts = expand_host_list(text, kMostFuzzedHosts)) {
    require(hosts->size() <= kMostFuzzedHosts);
    // Past 255 characters, a name is refused in one spelling and perhaps not in another.
    require(expand_host_list(compress_host_list(*hosts)).value_or(*hosts) == *hosts);
  }
  parse_features(text);
}

void judge(const site::SbatchJob& job) {
  static const Eligibility kEligibility([] {
    Cluster cluster = value_or_throw(parse_config(kUnlikePartitions, "fuzz")).cluster;
    cluster.strict = true;
    return cluster;
  }());
  const Cluster& cluster = kEligibility.cluster();
  JobRequest request = job.request;
  request.needs = &job.needs;
  const PartitionSet eligible = kEligibility.eligible(request);
  PartitionList list;
  for (PartitionIndex p = 0; p < cluster.partitions.size(); ++p) {
    require(eligible.contains(p) != kEligibility.objection(request, p).has_value());
    if (eligible.contains(p)) list.push_back(p);
  }
  const Listing listing = Assessment(kEligibility, request).settle(list);
  const auto& limit = listing.time_limit;
  list = listing.partitions;
  require(list.empty() == eligible.empty());
  require(!limit || limit >= request.time_limit);
  for (const PartitionIndex p : list) {
    const Partition& partition = cluster.partitions[p];
    require(job.needs.tasks <= cpus_of(cluster, partition) || request.cpus < job.needs.tasks);
    require(!limit || *limit <= partition.max_time + Seconds{1});
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  for (const std::string_view word : split(text, ' ')) {
    parse_as_each_field(word.substr(word.find('=') + 1));
  }
  try {
    site::SbatchOptions options;
    site::add_script_options("#SBATCH " + std::string(text), options);
    site::SbatchJob job = site::to_sbatch_job(options, Seconds{1.7e9});
    job.finish(nullptr, Seconds{1.7e9});
    judge(job);
  } catch (const InputError& refusal) {
    require(!refusal.error().cause.empty());
  }
  return 0;
}
