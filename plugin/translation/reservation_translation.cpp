#include "plugin/translation/reservation_translation.hpp"

#include <unordered_map>

#include "plugin/translation/node_ranges.hpp"
#include "policy_core/eligibility/demand.hpp"
#include "policy_core/eligibility/resource_text.hpp"

namespace shunt::plugin {
namespace {

/// A job may well wait this long, and would then be drawn into the reservation.
constexpr Seconds kMagneticHorizon = std::chrono::days{1};

/// By node. Empty if the reservation takes whole nodes.
std::unordered_map<std::string_view, std::uint32_t> reserved_cores(const reserve_info_t& record,
                                                                   const SlurmState& state) {
  std::unordered_map<std::string_view, std::uint32_t> cores;
  if (record.core_spec == nullptr || record.core_spec_cnt == 0) {
    // Slurm does not always say which cores it has reserved, but it says how many.
    std::uint64_t all = 0;
    for_each_node(record.node_inx, state.nodes.size(), [&](std::size_t n) {
      all += std::uint64_t{state.nodes[n].sockets} * state.nodes[n].cores;
      cores[text_of(state.nodes[n].name)] = 0;
    });
    if (record.core_cnt == 0 || record.core_cnt >= all) return {};
    for (auto& [node, count] : cores)
      count = static_cast<std::uint32_t>(divide_up(record.core_cnt, cores.size()));
    return cores;
  }
  for (const auto& spec : std::span(record.core_spec, record.core_spec_cnt)) {
    // A list such as 0-3,8 reads like the indices of an array.
    cores[text_of(spec.node_name)] = count_array_tasks(text_of(spec.core_id)).value_or(0);
  }
  return cores;
}

/// A reservation that floats is given anew in every reply. To the minute, it seldom changes.
Seconds steady_time(const reserve_info_t& record, std::time_t time) {
  const bool floats = (record.flags & RESERVE_FLAG_TIME_FLOAT) != 0;
  return seconds_of(floats ? time - time % 60 : time);
}

/// A list that starts with a minus admits all but those that it names.
bool names_those_admitted(const char* list) {
  return !text_of(list).empty() && !text_of(list).starts_with('-');
}

MagneticReservation magnetic_reservation_of(const reserve_info_t& record,
                                            const UserFinder& find_user) {
  MagneticReservation magnetic{.groups = names_in(record.groups)};
  if (names_those_admitted(record.users) || !magnetic.groups.empty()) {
    std::vector<std::uint32_t>& users = magnetic.users.emplace();
    for (const std::string& name : names_in(record.users)) {
      if (const auto user = find_user(name)) users.push_back(*user);
    }
    std::ranges::sort(users);
  }
  if (names_those_admitted(record.accounts)) magnetic.accounts = names_in(record.accounts);
  return magnetic;
}

}  // namespace

std::vector<Booking> translate_bookings(const SlurmState& state) {
  std::vector<Booking> bookings(state.nodes.size());
  for (const reserve_info_t& record : state.reservations) {
    if (seconds_of(record.end_time) <= state.now) continue;
    const bool runs = seconds_of(record.start_time) <= state.now;
    const auto cores = reserved_cores(record, state);
    for_each_node(record.node_inx, bookings.size(), [&](std::size_t node) {
      Booking& booking = bookings[node];
      if (runs) {
        const auto part = cores.find(text_of(state.nodes[node].name));
        booking.whole = booking.whole || part == cores.end() || part->second == 0;
        if (part != cores.end()) booking.cores += part->second;
      } else if (steady_time(record, record.start_time) < booking.from) {
        booking.from = steady_time(record, record.start_time);
        booking.until = steady_time(record, record.end_time);
      }
    });
  }
  return bookings;
}

std::vector<MagneticReservation> magnetic_reservations_in(const partition_info_t& partition,
                                                          const SlurmState& state,
                                                          const UserFinder& find_user) {
  std::vector<MagneticReservation> magnetic_reservations;
  for (const reserve_info_t& record : state.reservations) {
    if ((record.flags & RESERVE_FLAG_MAGNETIC) != 0 && seconds_of(record.end_time) > state.now &&
        seconds_of(record.start_time) < state.now + kMagneticHorizon &&
        share_a_node(record.node_inx, partition.node_inx)) {
      magnetic_reservations.push_back(magnetic_reservation_of(record, find_user));
    }
  }
  return magnetic_reservations;
}

}  // namespace shunt::plugin
