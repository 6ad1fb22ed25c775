#include "policy_core/status/status.hpp"

#include <nlohmann/json.hpp>

#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"

namespace shunt {
namespace {

using nlohmann::json;

constexpr int kStatusVersion = 1;
constexpr int kDeepestStatus = 8;

// Each record's fields are listed once, for writing and for reading. Those that a file of
// an earlier release may lack are `added`.

void fields(auto& visit, PartitionStatus& partition) {
  visit("name", partition.name);
  visit("up", partition.up);
  visit("speed", partition.speed);
  visit("cpus", partition.cpus);
  visit("idle_cpus", partition.load.idle_cpus);
  visit("running_jobs", partition.load.running_jobs);
  visit("waiting_jobs", partition.load.waiting_jobs);
  visit("waiting_cpus", partition.load.waiting_cpus);
  visit("running_work", partition.load.running_work);
  visit("waiting_work", partition.load.waiting_work);
  visit("first_choices", partition.first_choices);
  visit.added("overflow", partition.overflow);
  visit.added("gpus", partition.gpus);
  visit.added("idle_gpus", partition.load.idle_gpus);
  visit.added("running_gpu_work", partition.load.running_gpu_work);
  visit.added("waiting_gpu_work", partition.load.waiting_gpu_work);
}

void fields(auto& visit, WaitHistogram& histogram) {
  visit("jobs", histogram.jobs);
  visit("seconds", histogram.seconds);
}

void fields(auto& visit, JobCounts& counts) {
  visit("routed", counts.routed);
  visit("shadowed", counts.shadowed);
  visit("moved", counts.moved);
  visit("passed_through", counts.passed_through);
  visit.added("counted_since", counts.since);
  visit.added("overflowed", counts.overflowed);
  visit.added("nudged", counts.nudged);
  visit.added("limits_revised", counts.limits_revised);
  visit.added("nudges_revised", counts.nudges_revised);
  visit.added("revisions_refused", counts.revisions_refused);
  visit.added("waits", counts.waits);
  visit.added("waits_until", counts.waits_until);
  visit.added("gpu_job_waits", counts.gpu_job_waits);
  visit.added("gpu_hours", counts.gpu_hours);
  visit.added("gpu_hours_idle_in_demand", counts.gpu_hours_idle_in_demand);
}

void fields(auto& visit, Cutoff& cutoff) {
  visit("size", cutoff.size);
  visit("band_low", cutoff.band_low);
  visit("band_high", cutoff.band_high);
  visit("share_below", cutoff.share_below);
}

void fields(auto& visit, Status& status) {
  visit("release", status.release);
  visit("slurm_version", status.slurm_version);
  visit("pid", status.pid);
  visit("state", status.state);
  visit("started", status.started);
  visit("written", status.written);
  visit("problems", status.problems);
  visit("config_file", status.config_file);
  visit("config_loaded", status.config_loaded);
  visit("mode", status.mode);
  visit("policy", status.policy);
  visit("size", status.size);
  visit("polled", status.polled);
  visit("poll_duration", status.poll_duration);
  visit("poll_interval", status.poll_interval);
  visit("live", status.live);
  visit("polls", status.polls);
  visit("poll_failures", status.poll_failures);
  visit("saved", status.saved);
  visit("save_failures", status.save_failures);
  visit("jobs_learned", status.jobs_learned);
  visit("arrival_rate", status.arrival_rate);
  visit("cutoff_splits", status.plan.cutoffs);
  visit("shares", status.plan.shares);
  visit("activation_rates", status.plan.activation_rates);
  visit("weights", status.plan.weights);
  visit("learned", status.plan.learned);
  visit("note", status.plan.note);
  visit("partitions", status.partitions);
  visit.added("gpu_cutoff_splits", status.gpu_plan.cutoffs);
  visit.added("gpu_shares", status.gpu_plan.shares);
  visit.added("trial", status.trial);
  visit.added("trial_mode", status.trial_mode);
  visit.added("max_nudge", status.max_nudge);
  visit.added("nudge_objection", status.nudge_objection);
  visit.added("jobs_to_revert", status.jobs_to_revert);
  visit.added("jobs_without_home", status.jobs_without_home);
  fields(visit, status.counts);
}

struct FieldWriter {
  json object = json::object();

  template <typename T>
  void operator()(const char* key, T& value) {
    object[key] = write(value);
  }
  void added(const char* key, auto& value) { (*this)(key, value); }
  static json write(Seconds& value) { return value.count(); }
  template <typename T>
  static json write(std::optional<T>& value) {
    return value ? write(*value) : json();
  }
  template <typename T>
  static json write(T& value) {
    if constexpr (requires { value.data(); } && !std::is_same_v<T, std::string>) {
      json list = json::array();
      for (auto& item : value) list.push_back(write(item));
      return list;
    } else if constexpr (std::is_aggregate_v<T>) {
      FieldWriter record;
      fields(record, value);
      return record.object;
    } else {
      return value;
    }
  }
};

struct FieldReader {
  const json& object;

  template <typename T>
  void operator()(const char* key, T& value) {
    read(object.at(key), value);
  }
  void added(const char* key, auto& value) {
    if (object.contains(key)) (*this)(key, value);
  }
  /// JSON has no infinity: it is written as null.
  static void read(const json& from, double& value) {
    value = from.is_null() ? kUnlimited.count() : from.get<double>();
  }
  static void read(const json& from, Seconds& value) {
    value = from.is_null() ? kUnlimited : Seconds{from.get<double>()};
  }
  template <typename T>
  static void read(const json& from, std::optional<T>& value) {
    if (!from.is_null()) read(from, value.emplace());
  }
  template <typename T>
  static void read(const json& from, std::vector<T>& values) {
    for (const json& item : from.get_ref<const json::array_t&>()) read(item, values.emplace_back());
  }
  template <typename T, std::size_t N>
  static void read(const json& from, std::array<T, N>& values) {
    for (std::size_t i = 0; i < N; ++i) read(from.at(i), values[i]);
  }
  template <typename T>
  static void read(const json& from, T& value) {
    if constexpr (std::is_aggregate_v<T>) {
      FieldReader record{from};
      fields(record, value);
    } else {
      from.get_to(value);
    }
  }
};

}  // namespace

std::string encode_status(const Status& status, std::optional<Seconds> read_at) {
  Status copy = status;
  json document = FieldWriter::write(copy);
  document["version"] = kStatusVersion;
  json& cutoffs = document["cutoffs"] = json::array();
  for (const Cutoff& cutoff : status.plan.cutoffs) cutoffs.push_back(cutoff.size.count());
  for (std::size_t p = 0; p < status.partitions.size(); ++p) {
    document["partitions"][p]["backlog"] = status.partitions[p].load.backlog();
  }
  if (read_at) {
    document["status_age"] = (*read_at - status.written).count();
    document["data_age"] = status.polled ? json((*read_at - *status.polled).count()) : json();
  }
  return document.dump(2, ' ', false, json::error_handler_t::replace) + '\n';
}

Status decode_status(std::string_view text, const std::string& file) {
  try {
    const json document = json::parse(text, [&](int depth, json::parse_event_t, json&) {
      if (depth > kDeepestStatus) throw InputError(file, 0, "not a status file: nested too deeply");
      return true;
    });
    if (document.at("version") != kStatusVersion) {
      throw InputError(file, 0, "written by a later release of Shunt; use that release's command");
    }
    Status status;
    FieldReader::read(document, status);
    return status;
  } catch (const json::exception& error) {
    throw InputError(
        file, 0, "not a status file: " + printable(std::string_view(error.what()).substr(0, 200)));
  }
}

}  // namespace shunt
