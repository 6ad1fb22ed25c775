#include "sim_harness/papers/taxonomy/source_queues.hpp"

#include <algorithm>
#include <stdexcept>

namespace shunt::sim {

void SourceQueues::push(Source source, PartitionSet listed, const WaitingJob& waiting) {
  Queue& queue = by_list_[listed][source];
  const bool newest = waiting.job >= end_of_arrivals_;
  queue.insert(
      newest ? queue.end() : std::ranges::lower_bound(queue, waiting.job, {}, &WaitingJob::job),
      waiting);
  if (newest) end_of_arrivals_ = waiting.job + 1;
}

bool SourceQueues::erase(Source source, PartitionSet listed, JobIndex job) {
  Queue& queue = by_list_[listed][source];
  const auto place = std::ranges::lower_bound(queue, job, {}, &WaitingJob::job);
  const bool found = place != queue.end() && place->job == job;
  if (found) queue.erase(place);
  if (queue.empty()) by_list_[listed].erase(source);
  return found;
}

WaitingJob SourceQueues::pop(PartitionIndex server, Source source) {
  const std::optional<JobIndex> job = oldest(server, source);
  for (auto& [listed, sources] : by_list_) {
    const auto queue = sources.find(source);
    if (queue == sources.end() || queue->second.front().job != job) continue;
    const WaitingJob waiting = queue->second.front();
    queue->second.pop_front();
    if (queue->second.empty()) sources.erase(queue);
    return waiting;
  }
  throw std::logic_error("a server was sent to a source without jobs");
}

std::optional<Source> SourceQueues::next(PartitionIndex server, Source previous) const {
  std::optional<Source> lowest;
  for (const auto& [listed, sources] : by_list_) {
    if (!listed.contains(server)) continue;
    const auto queue = sources.upper_bound(previous);
    if (queue != sources.end() && (!lowest || queue->first < *lowest)) lowest = queue->first;
  }
  return lowest;
}

std::size_t SourceQueues::length(PartitionIndex server, Source source) const {
  std::size_t jobs = 0;
  for (const auto& [listed, sources] : by_list_) {
    const auto queue = sources.find(source);
    if (listed.contains(server) && queue != sources.end()) jobs += queue->second.size();
  }
  return jobs;
}

std::optional<JobIndex> SourceQueues::oldest(PartitionIndex server, Source source) const {
  std::optional<JobIndex> job;
  for (const auto& [listed, sources] : by_list_) {
    const auto queue = sources.find(source);
    if (!listed.contains(server) || queue == sources.end()) continue;
    if (!job || queue->second.front().job < *job) job = queue->second.front().job;
  }
  return job;
}

}  // namespace shunt::sim
