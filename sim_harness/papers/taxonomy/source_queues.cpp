#include "sim_harness/papers/taxonomy/source_queues.hpp"

#include <stdexcept>

namespace shunt::sim {

void SourceQueues::push(Source source, PartitionSet listed, const WaitingJob& waiting) {
  by_list_[listed][source].push_back(waiting);
  end_of_arrivals_ = waiting.job + 1;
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
