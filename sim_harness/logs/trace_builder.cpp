#include "sim_harness/logs/trace_builder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <tuple>

#include "policy_core/support/encoding.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/logs/job_id.hpp"

namespace shunt::sim {
namespace {

constexpr std::size_t kMostJobs = 100'000'000;
constexpr std::size_t kFirstJobs = 4096;
constexpr std::size_t kLongestExample = 100;

std::size_t hash_of(const JobProfile& profile) {
  const JobNeeds& needs = profile.needs;
  std::size_t hash = 0;
  const auto mix = [&](std::uint64_t value) { hash = (hash ^ value) * 0x100000001b3U; };
  for (const std::string* text :
       {&profile.partition, &needs.account, &needs.qos, &needs.features, &profile.reservation,
        &needs.required_nodes, &needs.excluded_nodes}) {
    mix(std::hash<std::string>{}(*text));
  }
  if (profile.named) mix(std::hash<std::string>{}(*profile.named));
  mix(needs.min_nodes);
  mix(needs.memory_per_node_mb);
  mix(needs.memory_per_cpu_mb);
  mix(needs.gpus);
  mix(needs.cpus_per_task);
  mix(needs.tmp_disk_mb);
  for (const GresRequest& request : needs.gres) {
    mix(std::hash<std::string>{}(request.gres.name));
    mix(std::hash<std::string>{}(request.gres.type));
    mix(request.gres.count);
  }
  return hash;
}

/// Orders jobs by arrival and then by id, as Slurm does at equal priority. The other fields only
/// break ties.
constexpr auto comes_before = [](const TraceJob& a, const TraceJob& b) {
  const auto identity = [](const TraceJob& job) {
    return std::tuple(job_id_order(job.id), job.recorded_wait, job.run, job.cpus, job.user);
  };
  return a.submit != b.submit ? a.submit < b.submit : identity(a) < identity(b);
};

}  // namespace

void TraceBuilder::begin_file(const LineReader& file) {
  file_ = &file;
  first_of_file_ = trace_.jobs.size();
  begin_dump();
  trace_.name += (trace_.name.empty() ? "" : ", ") + file.name();
}

void TraceBuilder::end_file(std::optional<double> epoch) {
  file_ = nullptr;
  if (first_of_file_ == 0) {
    trace_.epoch = epoch;
  } else if (epoch && trace_.epoch) {
    for (TraceJob& job : std::span(trace_.jobs).subspan(first_of_file_)) {
      job.submit += *epoch - *trace_.epoch;
    }
  }
}

Trace TraceBuilder::finish() {
  if (trace_.names_partitions) {
    fill_origins();
    merge_repeated_rows(trace_, origins_);
    std::erase_if(trace_.skipped, [](const auto& entry) { return entry.second.count == 0; });
    std::ranges::sort(trace_.jobs, comes_before);
  }
  std::vector<TraceJob>& others = trace_.unreplayable;
  std::ranges::sort(others, comes_before);
  others.erase(std::unique(others.begin(), others.end(), std::not_fn(comes_before)), others.end());
  drop_finished_later();
  return std::move(trace_);
}

/// Growing copies the jobs, and holds them twice meanwhile, so it is done as seldom as possible.
void TraceBuilder::make_room() {
  const std::size_t held = trace_.jobs.size();
  if (held >= kMostJobs) file_->fail("more than the limit of 100 million jobs");
  std::size_t wanted = std::max(kFirstJobs, 4 * held);
  if (const auto fraction = file_->fraction_read(); fraction && held > 0 && first_of_file_ == 0) {
    const double growth = std::clamp(1.25 / *fraction, 1.5, 64.0);
    wanted = static_cast<std::size_t>(growth * static_cast<double>(held));
  }
  trace_.jobs.reserve(std::min(wanted, kMostJobs));
}

/// Gives each SWF row an origin of its own, so that none is taken for a repetition when SWF and
/// accounting logs are read together.
void TraceBuilder::fill_origins() {
  while (origins_.size() < trace_.jobs.size()) {
    origins_.push_back({.hash = static_cast<std::uint32_t>(origins_.size()), .from_export = true});
  }
}

/// Keeps only the latest state of a job that is unfinished in one dump and appears again in the
/// next. A cancelled job is final, so a later row with its id is another job.
void TraceBuilder::drop_finished_later() {
  std::vector<UnfinishedJob>& unfinished = trace_.unfinished;
  if (unfinished.empty()) return;
  const auto identity = [](const UnfinishedJob& each) { return each.job.id; };
  std::ranges::sort(unfinished, {}, [](const UnfinishedJob& each) {
    return std::tuple(each.job.id, -each.job.submit, !each.cancelled, -each.job.recorded_wait);
  });
  const auto same = [&](const auto& a, const auto& b) {
    return identity(a) == identity(b) && (!b.cancelled || a.job.submit == b.job.submit);
  };
  unfinished.erase(std::unique(unfinished.begin(), unfinished.end(), same), unfinished.end());
  std::vector<bool> finished(unfinished.size());
  for (const std::vector<TraceJob>* ended : {&trace_.jobs, &trace_.unreplayable}) {
    for (const TraceJob& job : *ended) {
      auto earlier = std::ranges::lower_bound(unfinished, job.id, {}, identity);
      for (; earlier != unfinished.end() && earlier->job.id == job.id; ++earlier) {
        if (earlier->cancelled || job.submit < earlier->job.submit) continue;
        finished[earlier - unfinished.begin()] = true;
      }
    }
  }
  std::size_t kept = 0;
  for (std::size_t i = 0; i < unfinished.size(); ++i) {
    if (!finished[i]) unfinished[kept++] = unfinished[i];
  }
  unfinished.resize(kept);
}

std::string TraceBuilder::locate(std::size_t line, std::string_view example) const {
  example = trim(example);
  return fmt::format("{}:{}: {}{}", file_->name(), line, example.substr(0, kLongestExample),
                     example.size() > kLongestExample ? "..." : "");
}

void TraceBuilder::skip(std::string_view reason, std::size_t line, std::string_view example) {
  trace_.skip(reason, [&] { return locate(line, example); });
  count_row();
}

void TraceBuilder::may_skip(std::string_view reason, std::size_t line, std::string_view example) {
  if (trace_.skipped.contains(reason)) return;
  trace_.skipped.emplace(reason, SkippedRows{0, locate(line, example)});
}

void TraceBuilder::note(std::string_view text) {
  trace_.notes.push_back(fmt::format("{}: {}", file_->name(), text));
}

std::int64_t TraceBuilder::job_id(std::string_view text) {
  if (text.empty()) return static_cast<std::int64_t>(trace_.rows_read) + 1;
  if (const auto packed = pack_job_id(text)) return *packed;
  const auto [entry, is_new] =
      labels_.try_emplace(std::string(text), -1 - std::ssize(trace_.labels));
  if (is_new) trace_.labels.emplace_back(text);
  return entry->second;
}

std::uint32_t TraceBuilder::TextIndex::position(std::string_view text,
                                                std::vector<std::string>& list) {
  if (text.empty()) return 0;
  std::string repaired = repair_utf8(text);
  const std::size_t hash = std::hash<std::string>{}(repaired);
  for (auto [entry, end] = by_hash_.equal_range(hash); entry != end; ++entry) {
    if (list[entry->second] == repaired) return entry->second;
  }
  const auto position = static_cast<std::uint32_t>(list.size());
  list.push_back(std::move(repaired));
  by_hash_.emplace(hash, position);
  return position;
}

std::uint32_t TraceBuilder::profile(const JobProfile& profile) {
  if (profile == trace_.profiles.front()) return 0;
  const std::size_t hash = hash_of(profile);
  for (auto [entry, end] = profiles_by_hash_.equal_range(hash); entry != end; ++entry) {
    if (trace_.profiles[entry->second] == profile) return entry->second;
  }
  const auto position = static_cast<std::uint32_t>(trace_.profiles.size());
  trace_.profiles.push_back(profile);
  profiles_by_hash_.emplace(hash, position);
  return position;
}

void TraceBuilder::set_machine_cpus(std::uint32_t cpus) {
  trace_.machine_cpus = std::max(cpus, trace_.machine_cpus.value_or(0));
}

}  // namespace shunt::sim
