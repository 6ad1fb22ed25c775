// The CPU time of one decision among 5,000 unlike nodes in 64 partitions, for requests that make
// the search for nodes work hard. Exits with 1 if any takes more than 5 ms.
#include <fmt/core.h>

#include <algorithm>
#include <ctime>
#include <string>
#include <vector>

#include "policy_core/support/input_error.hpp"
#include "shunt/router.hpp"

namespace shunt {
namespace {

constexpr std::size_t kNodes = 5000;
constexpr double kTargetMs = 5;

/// No two nodes are alike, and no two partitions. Each partition has all nodes but one.
Cluster unlike_cluster() {
  Cluster cluster{.strict = true};
  for (std::size_t n = 0; n < kNodes; ++n) {
    const std::string number = std::to_string(n);
    cluster.groups.push_back({.cpus = 64,
                              .nodes = 1,
                              .hardware = {.sockets = 2,
                                           .threads_per_core = 1,
                                           .memory_mb = 250'000 + n,
                                           .gres = {{"gpu", "a100", n % 100 == 99 ? 4U : 0U}},
                                           .features = {"all", "f" + number}},
                              .hosts = {"n" + number}});
  }
  for (std::size_t p = 0; p < kMaxPartitions; ++p) {
    Partition partition{.name = "p" + std::to_string(p),
                        .speed = p % 2 == 0 ? 1 : 0.8,
                        .is_default = p == 0,
                        .limits = {.default_memory_per_cpu_mb = 1000 + p}};
    for (std::size_t n = 0; n < kNodes; ++n) {
      if (n != p) partition.groups.push_back(n);
    }
    cluster.partitions.push_back(std::move(partition));
  }
  return cluster;
}

std::string last_features(std::size_t count, std::string_view separator) {
  std::string text;
  for (std::size_t n = kNodes - count; n < kNodes; ++n) {
    text += fmt::format("{}f{}", text.empty() ? "" : separator, n);
  }
  return text;
}

std::vector<std::pair<std::string, JobNeeds>> requests() {
  const std::string hundred = last_features(100, "|");
  return {{"nothing", {}},
          {"-C with 100 alternatives", {.features = hundred}},
          {"the same, -N 101", {.min_nodes = 101, .features = hundred}},
          {"-C [100 alternatives] -N 2", {.min_nodes = 2, .features = "[" + hundred + "]"}},
          {"-C with 100 counts",
           {.min_nodes = 100, .features = "[" + last_features(100, "*1&") + "*1]"}},
          {"--mem of the largest node", {.memory_per_node_mb = 254'999}},
          {"--mem above any node's", {.memory_per_node_mb = 300'000}},
          {"--gpus=16", {.gpus = 16}},
          {"-N 16", {.min_nodes = 16}},
          {"-N 4000", {.min_nodes = 4000}},
          {"-N 5000", {.min_nodes = 5000}},
          {"-w with 2,000 nodes", {.required_nodes = "n[3000-4999]"}},
          {"-x with 2,000 nodes", {.excluded_nodes = "n[0-1999]"}}};
}

int measure() {
  Router router = value_or_throw(Router::create({.cluster = unlike_cluster()}));
  // Every node has a CPU free and little memory, so that looking for room is hard too.
  const std::vector<std::uint32_t> idle(kNodes, 1);
  std::vector<FreeNode> free;
  for (std::size_t n = 0; n < kNodes; ++n) free.push_back({n, 1, 500, 0});
  double worst = 0;
  fmt::print("{:<30} {:>9} {:>10}\n", "request", "median ms", "partitions");
  for (const auto& [name, needs] : requests()) {
    std::vector<double> times;
    Decision decision;
    for (int round = 0; round < 11; ++round) {
      router.observe({.complete = true, .idle_cpus = idle, .free_nodes = free});
      const JobRequest job{
          .cpus = std::max(needs.min_nodes, 1U), .time_limit = Seconds{600}, .needs = &needs};
      const std::clock_t start = std::clock();
      decision = router.route(job, Seconds{0});
      times.push_back(1000 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
    }
    std::ranges::sort(times);
    worst = std::max(worst, times[times.size() / 2]);
    fmt::print("{:<30} {:>9.2f} {:>10}\n", name, times[times.size() / 2],
               decision.partitions.size());
  }
  return worst > kTargetMs ? 1 : 0;
}

}  // namespace
}  // namespace shunt

int main() { return shunt::measure(); }  // NOLINT(bugprone-exception-escape)
