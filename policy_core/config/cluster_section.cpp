#include "policy_core/config/cluster_section.hpp"

#include "policy_core/support/text.hpp"
#include "shunt/partition_list.hpp"

namespace shunt {
namespace {

constexpr std::uint64_t kMostCpus = 50'000'000;

void read_partition(const SettingReader& entry, Cluster& cluster) {
  entry.allow_only({"name", "cpus", "speed", "max_time"});
  const SettingReader name = entry.require("name");
  if (name.text().find_first_of(", \t") != std::string::npos ||
      printable(name.text()) != name.text()) {
    name.fail(in_quotes(name.text()) + " is not a partition name");
  }
  if (std::ranges::count(cluster.partitions, name.text(), &Partition::name) > 0) {
    name.fail(in_quotes(name.text()) + " is listed twice");
  }
  const auto cpus = entry.find("cpus");
  Partition& partition = add_partition(
      cluster, name.text(), cpus ? static_cast<std::uint32_t>(cpus->integer(1, kMostCpus)) : 0);
  if (const auto speed = entry.find("speed")) partition.speed = speed->number(0.001, 1000);
  if (const auto limit = entry.find("max_time")) partition.max_time = limit->duration(Seconds{1});
}

}  // namespace

std::vector<std::string_view> cluster_section_keys() { return {"partitions"}; }

void read_cluster_section(const SettingReader& root, Config& config) {
  const SettingReader partitions = root.require("partitions");
  const std::vector<SettingReader> entries = partitions.list();
  if (entries.empty() || entries.size() > kMaxPartitions) partitions.fail("expected from 1 to 64");
  for (const SettingReader& entry : entries) read_partition(entry, config.cluster);
}

}  // namespace shunt
