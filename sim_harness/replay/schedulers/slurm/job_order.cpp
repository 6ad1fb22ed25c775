#include "sim_harness/replay/schedulers/slurm/job_order.hpp"

namespace shunt::sim {

void JobOrder::insert(JobIndex job, double points, const LineKey& key, double line_points) {
  Line& line = line_for(key);
  const Place place{points, job};
  const bool leads = line.jobs.empty() || place < *line.jobs.begin();
  if (line.jobs.empty()) {
    line.points = line_points;
  } else if (leads) {
    drop_head(line);
  }
  places_[job] = {&line, line.jobs.insert(line.jobs.end(), place)};
  if (leads) add_head(line);
  aged_ += key.aged ? 1 : 0;
}

double JobOrder::erase(JobIndex job) {
  const auto [line, at] = std::exchange(places_[job], {});
  const bool leads = at == line->jobs.begin();
  if (leads) drop_head(*line);
  const double points = at->points;
  line->jobs.erase(at);
  if (leads && !line->jobs.empty()) add_head(*line);
  aged_ -= line->key.aged ? 1 : 0;
  return points;
}

JobOrder::Line& JobOrder::line_for(const LineKey& key) {
  if (key.owner >= lines_by_owner_.size()) lines_by_owner_.resize(key.owner + 1);
  std::vector<Line*>& lines = lines_by_owner_[key.owner];
  const auto found = std::ranges::find(lines, key, &Line::key);
  if (found != lines.end()) return **found;
  return *lines.emplace_back(&lines_.emplace_back(Line{key, Jobs(&memory_)}));
}

void JobOrder::add_head(Line& line) {
  heads_.insert(std::ranges::lower_bound(heads_, line.first(), {}, &Head::place),
                {line.first(), &line});
}

void JobOrder::drop_head(const Line& line) {
  heads_.erase(std::ranges::lower_bound(heads_, line.first(), {}, &Head::place));
}

void JobOrder::add_cursor(const PartitionRank& rank, std::size_t from_head, PartitionSet open) {
  const PartitionSet wanted = rank.partitions & open;
  for (std::size_t i = from_head; i < heads_.size() && !wanted.empty(); ++i) {
    const auto& [place, line] = heads_[i];
    if ((line->key.partitions & wanted).empty()) continue;
    return push({{place.points + rank.points, place.job}, &rank, line, line->jobs.begin(), i + 1});
  }
}

void JobOrder::push(const Cursor& cursor) {
  cursors_.push_back(cursor);
  std::ranges::push_heap(cursors_, &Cursor::after);
}

}  // namespace shunt::sim
