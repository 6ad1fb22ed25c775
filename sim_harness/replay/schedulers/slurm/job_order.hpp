#pragma once

#include <algorithm>
#include <deque>
#include <memory_resource>
#include <set>
#include <utility>
#include <vector>

#include "sim_harness/replay/scenario.hpp"

namespace shunt::sim {

/// Partitions that Slurm's queue treats alike.
struct PartitionRank {
  PartitionSet partitions;
  std::uint16_t tier = 1;
  double points = 0;
};

/// The waiting jobs in the order in which Slurm tries them: by tier, then by priority, then oldest
/// first.
///
/// Jobs whose priorities move together stand in one line. So a change of priorities costs as much
/// as there are lines, and a walk as much as it visits, however many jobs wait.
class JobOrder {
 public:
  struct LineKey {
    std::uint32_t owner = 0;
    PartitionSet partitions;
    bool aged = false;  ///< Its jobs gain no more from their age.

    bool operator==(const LineKey&) const = default;
  };
  enum class Next : std::uint8_t { job, line, stop };

  JobOrder(std::size_t jobs, std::vector<PartitionRank> ranks)
      : places_(jobs), ranks_(std::move(ranks)) {}

  /// A job's priority is its own `points` plus those of its line. `line_points` is used only if the
  /// line has no jobs yet.
  void insert(JobIndex job, double points, const LineKey& key, double line_points);
  /// Returns the job's own points, without those of its line.
  double erase(JobIndex job);
  bool contains(JobIndex job) const { return places_[job].line != nullptr; }
  const LineKey& line_of(JobIndex job) const { return places_[job].line->key; }
  std::size_t ranks() const { return ranks_.size(); }
  bool has_aged() const { return aged_ > 0; }

  /// Gives each line points_of(key). Returns whether one has overtaken another.
  template <typename PointsOf>
  bool reprice(const PointsOf& points_of) {
    for (Head& head : heads_) {
      head.line->points = points_of(head.line->key);
      head.place = head.line->first();
    }
    if (std::ranges::is_sorted(heads_, {}, &Head::place)) return false;
    std::ranges::sort(heads_, {}, &Head::place);
    return true;
  }

  /// Calls visit(job, partitions) for each job and rank that has some of the `open`
  /// partitions. It may close partitions, but must not insert or erase.
  template <typename Visit>
  void walk(const PartitionSet& open, const Visit& visit) {
    cursors_.clear();
    for (const PartitionRank& rank : ranks_) add_cursor(rank, 0, open);
    while (!cursors_.empty() && !open.empty()) {
      std::ranges::pop_heap(cursors_, &Cursor::after);
      Cursor cursor = cursors_.back();
      cursors_.pop_back();
      if (cursor.next_head != 0) add_cursor(*cursor.rank, std::exchange(cursor.next_head, 0), open);
      const Line& line = *cursor.line;
      const PartitionSet partitions = line.key.partitions & cursor.rank->partitions;
      while (!(partitions & open).empty()) {
        const Next next = visit(cursor.place.job, partitions & open);
        if (next == Next::stop) return;
        if (next == Next::line || ++cursor.at == line.jobs.end()) break;
        cursor.place = {cursor.at->points + line.points + cursor.rank->points, cursor.at->job};
        if (cursors_.empty() || cursors_.front().after(cursor)) continue;
        push(cursor);
        break;
      }
    }
  }

 private:
  struct Place {
    double points;
    JobIndex job;

    std::partial_ordering operator<=>(const Place& other) const {
      return points != other.points ? other.points <=> points : job <=> other.job;
    }
    bool operator==(const Place&) const = default;
  };
  using Jobs = std::pmr::set<Place>;
  struct Line {
    LineKey key;
    Jobs jobs;
    double points = 0;

    Place first() const { return {jobs.begin()->points + points, jobs.begin()->job}; }
  };
  struct Head {
    Place place;
    Line* line;
  };
  struct Entry {
    Line* line = nullptr;
    Jobs::iterator at;
  };
  struct Cursor {
    Place place;
    const PartitionRank* rank;
    const Line* line;
    Jobs::const_iterator at;
    std::size_t next_head;  ///< Where to find the line that follows it; 0 once that is done.

    bool after(const Cursor& other) const {
      return rank->tier != other.rank->tier ? rank->tier < other.rank->tier : other.place < place;
    }
  };

  Line& line_for(const LineKey& key);
  void add_head(Line& line);
  void drop_head(const Line& line);
  void add_cursor(const PartitionRank& rank, std::size_t from_head, PartitionSet open);
  void push(const Cursor& cursor);

  std::pmr::unsynchronized_pool_resource memory_;
  std::deque<Line> lines_;
  std::vector<std::vector<Line*>> lines_by_owner_;
  std::vector<Head> heads_;  ///< Of the lines that have jobs, in order.
  std::vector<Entry> places_;
  std::vector<PartitionRank> ranks_;
  std::vector<Cursor> cursors_;
  std::size_t aged_ = 0;
};

}  // namespace shunt::sim
