#include "policy_core/policies/response_model.hpp"

namespace shunt {
namespace {

/// Reads a mapping from partition names, if there is one.
template <typename Value, typename Read>
std::vector<Value> read_by_partition(const std::optional<SettingReader>& mapping,
                                     const Cluster& cluster, Read read) {
  std::vector<Value> values(cluster.partitions.size());
  if (!mapping) return values;
  std::vector<std::string_view> names;
  names.reserve(values.size());
  for (const Partition& partition : cluster.partitions) names.push_back(partition.name);
  mapping->allow_only(names);
  for (PartitionIndex p = 0; p < names.size(); ++p) {
    if (const auto entry = mapping->find(names[p])) values[p] = read(*entry);
  }
  return values;
}

std::vector<MeasuredPoint> read_measured_points(const SettingReader& table) {
  constexpr Seconds kHour = std::chrono::hours{1};
  std::vector<MeasuredPoint> points;
  for (const SettingReader& row : table.list()) {
    const auto pair = row.list(2, "jobs per hour and the mean response time");
    const MeasuredPoint point{
        pair[0].number(0, 1e12) / kHour.count(),
        pair[1].duration(std::chrono::milliseconds{1}, std::chrono::years{100}).count()};
    if (!points.empty() &&
        (point.rate <= points.back().rate || point.response <= points.back().response)) {
      row.fail("rate and response time must both grow from one point to the next");
    }
    points.push_back(point);
  }
  if (points.size() < 2) table.fail("expected at least two points");
  return points;
}

}  // namespace

ResponseModel::ResponseModel(const SettingReader& parameters, const Cluster& cluster)
    : own_loads_(read_by_partition<double>(parameters.find("own_load"), cluster,
                                           [](const auto& load) { return load.number(0, 0.99); })),
      tables_(read_by_partition<std::vector<MeasuredPoint>>(parameters.find("response_times"),
                                                            cluster, read_measured_points)) {
  if (const auto variation = parameters.find("variation")) variation_ = variation->number(0, 1000);
  if (const auto deadline = parameters.find("deadline")) {
    deadline_ = deadline->duration(std::chrono::milliseconds{1}, std::chrono::years{100});
    if (parameters.find("response_times")) {
      deadline->fail("cannot be used with response_times, which give only means");
    }
  }
}

std::vector<ResponseFunction> ResponseModel::responses(const Capacities& capacities,
                                                       const Workload& workload) const {
  return functions(capacities, workload, std::nullopt);
}

std::vector<ResponseFunction> ResponseModel::costs(const Capacities& capacities,
                                                   const Workload& workload) const {
  return functions(capacities, workload, deadline_);
}

std::vector<ResponseFunction> ResponseModel::functions(const Capacities& capacities,
                                                       const Workload& workload,
                                                       std::optional<Seconds> deadline) const {
  std::vector<ResponseFunction> all;
  all.reserve(capacities.size());
  for (PartitionIndex p = 0; p < capacities.size(); ++p) {
    const Station station = station_of(capacities[p], workload.mean_cpus, workload.mean_work,
                                       variation_.value_or(workload.run_variation));
    ResponseFunction function =
        deadline ? tail_cost(station, deadline->count()) : queue_response(station);
    if (is_measured(p) && capacities[p].rate() > 0) function = measured_response(tables_[p]);
    all.push_back(with_own_load(std::move(function), own_loads_[p]));
  }
  return all;
}

}  // namespace shunt
