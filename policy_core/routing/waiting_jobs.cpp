#include "policy_core/routing/waiting_jobs.hpp"

#include <utility>

#include "policy_core/support/random.hpp"

namespace shunt {
namespace {

constexpr Seconds kFirstPause = std::chrono::minutes{1};
constexpr std::uint8_t kMostDoublings = 6;

/// Spreads lots of one width and size, so that few have to be compared.
std::size_t fingerprint(const JobRequest& request, const Position& position) {
  std::uint64_t bits = scramble(std::hash<std::string_view>{}(request.user), request.array_tasks);
  bits = scramble(bits, position.listed.begin().rest);
  if (const JobNeeds* needs = request.needs) {
    bits = scramble(bits, std::hash<const Submitter*>{}(needs->submitter));
    bits = scramble(bits, needs->memory_per_node_mb + needs->memory_per_cpu_mb);
    bits = scramble(bits, std::hash<std::string>{}(needs->features + needs->required_nodes));
    bits = scramble(bits, std::hash<double>{}(needs->time_to_deadline.value_or(Seconds{}).count()));
  }
  return bits;
}

}  // namespace

bool WaitingJobs::update(const JobReport& report, const JobSize& size, bool exempt) {
  const auto [slot, is_new] = jobs_.try_emplace(report.id);
  Job& job = slot->second;
  job.reported = true;
  const Position position{report.partitions, report.with_default, report.given_limit,
                          report.pending,    report.keeps_age,    exempt,
                          job.avoided};
  if (!is_new) {
    if (job.lot->second.holds(report.request, size, position)) return false;
    const Position& before = job.lot->second.position();
    if (before.listed != position.listed || before.with_default != position.with_default ||
        before.given_limit != position.given_limit) {
      end_pause(job);
      job.unapplied = 0;
      job.was_patient = false;
    }
    if (before.pending != position.pending) job.was_patient = false;
    leave_lot(job);
  }
  job.ticket = {report.submit, report.id};
  job.lot = lot_for(report.request, size, position);
  ++job.lot->second.members;
  if (!job.paused_until) make_ready(job);
  return true;
}

bool WaitingJobs::remove(std::uint64_t id) {
  const auto slot = jobs_.find(id);
  if (slot == jobs_.end()) return false;
  end_pause(slot->second);
  leave_lot(slot->second);
  jobs_.erase(slot);
  return true;
}

bool WaitingJobs::drop_unreported() {
  std::vector<std::uint64_t> gone;
  for (auto& [id, job] : jobs_) {
    if (!std::exchange(job.reported, false)) gone.push_back(id);
  }
  for (const std::uint64_t id : gone) remove(id);
  return !gone.empty();
}

bool WaitingJobs::resume(Seconds now) {
  const bool any = next_resume() <= now;
  while (next_resume() <= now) {
    Job& job = jobs_.at(paused_.begin()->second);
    end_pause(job);
    make_ready(job);
  }
  return any;
}

void WaitingJobs::revised(std::uint64_t id, Seconds now, PartitionSet avoid) {
  Job& job = jobs_.at(id);
  job.avoided = job.avoided | avoid;
  pause(job, now + kFirstPause * (1U << job.unapplied));
  if (job.unapplied < kMostDoublings) ++job.unapplied;
}

bool WaitingJobs::has_been_patient(std::uint64_t id, Seconds now) {
  Job& job = jobs_.at(id);
  if (std::exchange(job.was_patient, true)) return true;
  pause(job, now + kFirstPause);
  return false;
}

void WaitingJobs::suspect_all() {
  for (auto& [key, lot] : lots_) {
    lot.forget_options();
    suspects_.insert(&lot);
  }
}

WaitingJobs::Lots::iterator WaitingJobs::lot_for(const JobRequest& request, const JobSize& size,
                                                 const Position& position) {
  const Lots::key_type key{request.cpus, size.size, fingerprint(request, position)};
  auto lot = lots_.lower_bound(key);
  for (; lot != lots_.end() && lot->first == key; ++lot) {
    if (lot->second.holds(request, size, position)) return lot;
  }
  return lots_.emplace_hint(lot, std::piecewise_construct, std::tuple(key),
                            std::tie(request, size, position));
}

void WaitingJobs::leave_lot(const Job& job) {
  Lot& lot = job.lot->second;
  lot.ready.erase(job.ticket);
  if (--lot.members > 0) return;
  suspects_.erase(&lot);
  lots_.erase(job.lot);
}

void WaitingJobs::make_ready(const Job& job) {
  job.lot->second.ready.insert(job.ticket);
  suspects_.insert(&job.lot->second);
}

void WaitingJobs::pause(Job& job, Seconds until) {
  job.lot->second.ready.erase(job.ticket);
  job.paused_until = until;
  paused_.emplace(until, job.ticket.id);
}

void WaitingJobs::end_pause(Job& job) {
  if (job.paused_until) paused_.erase({*job.paused_until, job.ticket.id});
  job.paused_until.reset();
}

}  // namespace shunt
