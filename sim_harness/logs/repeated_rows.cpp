#include "sim_harness/logs/repeated_rows.hpp"

#include <algorithm>
#include <ctime>
#include <numeric>
#include <set>
#include <tuple>

namespace shunt::sim {
namespace {

using RowNumbers = std::span<std::uint32_t>;

/// Calls `visit` with each run of rows that have the same key.
template <typename Key, typename Visit>
void for_each_run(RowNumbers rows, Key key, Visit visit) {
  while (!rows.empty()) {
    const auto first = key(rows.front());
    const auto end = std::ranges::find_if(rows, [&](auto row) { return key(row) != first; });
    visit(RowNumbers(rows.begin(), end));
    rows = {end, rows.end()};
  }
}

bool is_local_midnight(double unix_time) {
  const auto time = static_cast<std::time_t>(unix_time);
  std::tm local{};
  return localtime_r(&time, &local) != nullptr && local.tm_hour + local.tm_min + local.tm_sec == 0;
}

/// Works on submissions: the rows with one id and one arrival. A requeued run or a reused id
/// arrives at another time, but some exports give all tasks of an array one id.
class RowMerger {
 public:
  RowMerger(Trace& trace, std::span<RowOrigin> origins)
      : trace_(trace), jobs_(trace.jobs), origins_(origins), dropped_(jobs_.size()) {}

  void merge() {
    std::vector<std::uint32_t> rows(jobs_.size());
    std::iota(rows.begin(), rows.end(), 0);
    std::ranges::sort(rows, [&](std::uint32_t a, std::uint32_t b) {
      if (jobs_[a].id != jobs_[b].id) return jobs_[a].id < jobs_[b].id;
      return full_key(a) < full_key(b);
    });
    const auto submission = [&](auto row) { return std::pair(jobs_[row].id, jobs_[row].submit); };
    for_each_run(rows, submission, [&](RowNumbers same) {
      if (origins_[same[0]].from_export && has_tasks(same))
        with_tasks_.insert(origins_[same[0]].dump);
    });
    for_each_run(rows, submission, [&](RowNumbers same) {
      if (same.size() == 1) return;
      const bool tasks = with_tasks_.contains(origins_[same[0]].dump) || has_tasks(same);
      for_each_run(
          same, [&](auto row) { return course(row); },
          [&](RowNumbers alike) { drop_copies(alike, tasks); });
      if (!tasks) join_pieces(same);
    });
    std::size_t kept = 0;
    for (std::uint32_t row = 0; row < jobs_.size(); ++row) {
      if (origins_[row].still_running) drop(row, "still_running");
      if (!dropped_[row]) jobs_[kept++] = jobs_[row];
    }
    jobs_.resize(kept);
  }

 private:
  using Course = std::tuple<float, double, std::uint32_t, std::uint32_t>;

  Course course(std::uint32_t row) const {
    return {jobs_[row].recorded_wait, jobs_[row].run, jobs_[row].cpus, jobs_[row].user};
  }
  std::tuple<double, Course, std::uint32_t, std::uint32_t, std::uint32_t> full_key(
      std::uint32_t row) const {
    return {jobs_[row].submit, course(row), origins_[row].dump, origins_[row].hash, row};
  }
  double start(std::uint32_t row) const { return jobs_[row].submit + jobs_[row].recorded_wait; }
  double end(std::uint32_t row) const { return start(row) + origins_[row].span; }

  /// Whether the rows are tasks of an array: different rows of one dump that ran at the same time
  /// cannot be one job.
  bool has_tasks(RowNumbers same) const {
    return std::ranges::adjacent_find(same, [&](std::uint32_t a, std::uint32_t b) {
             return origins_[a].dump == origins_[b].dump && origins_[a].hash != origins_[b].hash &&
                    start(b) < end(a);
           }) != same.end();
  }

  void drop(std::uint32_t row, std::string_view reason) {
    if (dropped_[row]) return;
    dropped_[row] = true;
    trace_.skip(reason, [&] { return "job " + trace_.job_label(jobs_[row]); });
  }

  /// Of rows with the same wait, run time, CPUs and user, keeps those of the dump that has the
  /// most.
  void drop_copies(RowNumbers alike, bool tasks) {
    RowNumbers best;
    std::ptrdiff_t most = 0;
    for_each_run(
        alike, [&](auto row) { return origins_[row].dump; },
        [&](RowNumbers of_dump) {
          if (!tasks) drop_appended_copies(of_dump);
          const auto count =
              std::ranges::count_if(of_dump, [&](auto row) { return !dropped_[row]; });
          if (count > most) std::swap(best, of_dump);
          most = std::max(most, count);
          for (const std::uint32_t row : of_dump) drop(row, "duplicate");
        });
  }

  /// Drops identical rows within one dump, which come from appending a second dump without its
  /// header. A block of identical neighbours is more likely an array's tasks, and stays.
  void drop_appended_copies(RowNumbers of_dump) {
    for_each_run(
        of_dump, [&](auto row) { return origins_[row].hash; },
        [&](RowNumbers copies) {
          const bool in_a_block = copies.back() - copies.front() == copies.size() - 1;
          if (in_a_block && (copies.size() > 2 || origins_[copies[0]].from_export)) return;
          for (const std::uint32_t row : copies.subspan(1)) drop(row, "duplicate");
        });
  }

  bool continues(std::uint32_t earlier, std::uint32_t later) const {
    const RowOrigin& origin = origins_[earlier];
    if (jobs_[earlier].recorded_wait < 0 || jobs_[earlier].user != jobs_[later].user) return false;
    if (origin.requeued && !origins_[later].requeued) return false;
    if (origin.dump != origins_[later].dump && !origin.from_export)
      return start(later) <= end(earlier);
    // Back-to-back rows could be tasks that ran in turn, so there must be a sign of a cut between
    // them.
    return start(later) == end(earlier) &&
           (origin.still_running || is_local_midnight(end(earlier)));
  }

  void join_pieces(RowNumbers same) {
    std::optional<std::uint32_t> open;
    for (const std::uint32_t row : same) {
      if (dropped_[row]) continue;
      if (!open || !continues(*open, row)) {
        open = row;
        continue;
      }
      if (const double overlap = end(*open) - start(row); end(row) >= end(*open)) {
        const auto span = static_cast<float>(end(row) - start(*open));
        TraceJob whole = jobs_[row];
        whole.run = jobs_[*open].run + std::max(0.0, whole.run - overlap);
        whole.recorded_wait = jobs_[*open].recorded_wait;
        jobs_[*open] = whole;
        origins_[*open] = origins_[row];
        origins_[*open].span = span;
      }
      drop(row, "continuation");
    }
  }

  Trace& trace_;
  std::vector<TraceJob>& jobs_;
  std::span<RowOrigin> origins_;
  std::vector<bool> dropped_;
  std::set<std::uint32_t> with_tasks_;  ///< The exports that have shown tasks with one id.
};

}  // namespace

void merge_repeated_rows(Trace& trace, std::span<RowOrigin> origins) {
  RowMerger(trace, origins).merge();
}

}  // namespace shunt::sim
