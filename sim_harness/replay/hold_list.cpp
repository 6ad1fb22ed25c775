#include "sim_harness/replay/hold_list.hpp"

#include <algorithm>

namespace shunt::sim {
namespace {

constexpr std::size_t kMostHoldsInBlock = 64;

}  // namespace

std::vector<HoldList::Block>::iterator HoldList::block_for(const Hold& hold) {
  return std::partition_point(blocks_.begin(), blocks_.end() - 1,
                              [&](const Block& block) { return block.latest.before(hold); });
}

void HoldList::insert(double deadline, JobIndex job, std::uint32_t cpus) {
  const Hold hold{deadline, job, cpus};
  const auto block = block_for(hold);
  std::vector<Hold>& holds = block->holds;
  std::size_t at = holds.size();
  holds.emplace_back();
  for (; at > 0 && holds[at - 1].before(hold); --at) holds[at] = holds[at - 1];
  holds[at] = hold;
  block->latest = holds.front();
  block->cpus += cpus;
  if (holds.size() > kMostHoldsInBlock) split(block);
}

void HoldList::split(std::vector<Block>::iterator block) {
  const auto middle = block->holds.begin() + kMostHoldsInBlock / 2;
  Block earlier{{middle, block->holds.end()}, *middle};
  for (const Hold& hold : earlier.holds) earlier.cpus += hold.cpus;
  block->holds.erase(middle, block->holds.end());
  block->cpus -= earlier.cpus;
  blocks_.insert(block, std::move(earlier));
}

void HoldList::erase(double deadline, JobIndex job) {
  const auto block = block_for({deadline, job, 0});
  std::vector<Hold>& holds = block->holds;
  // Searches from the back, and moves each hold that it passes down by one, so that no gap is left.
  Hold displaced = holds.back();
  holds.pop_back();
  for (std::size_t at = holds.size(); displaced.job != job;) std::swap(displaced, holds[--at]);
  block->cpus -= displaced.cpus;
  if (!holds.empty()) {
    block->latest = holds.front();
  } else if (blocks_.size() > 1) {
    blocks_.erase(block);
  }
}

Reservation HoldList::reserve(std::uint32_t idle, std::uint32_t cpus, double not_before) const {
  double time = not_before;
  for (const Block& block : blocks_) {
    if (idle + block.cpus < cpus || block.latest.deadline <= time) {
      idle += block.cpus;
      time = block.holds.empty() ? time : std::max(time, block.latest.deadline);
      continue;
    }
    for (std::size_t at = block.holds.size(); at-- > 0;) {
      const Hold& hold = block.holds[at];
      if (idle >= cpus && hold.deadline > time) return {time, idle - cpus};
      idle += hold.cpus;
      time = std::max(time, hold.deadline);
    }
  }
  return {time, idle - cpus};
}

}  // namespace shunt::sim
