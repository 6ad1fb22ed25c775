#include "sim_harness/replay/verdict/verdict_text.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "policy_core/support/text.hpp"
#include "sim_harness/display/text_table.hpp"

namespace shunt::sim {
namespace {

constexpr std::size_t kLosersListed = 5;
/// In the order of their enumerators.
constexpr std::array kFidelityNames{"near", "far", "no_waits", "rescaled"};
constexpr std::array kFindingNames{"no_comparison", "gain", "loss", "unclear", "unsupported"};

std::string as_wait(double seconds) { return format_metric(Metric::mean_wait, seconds); }

std::string_view why_left_alone(Outcome outcome) {
  switch (outcome) {
    case Outcome::explicit_partition:
      return "named their partition";
    case Outcome::reservation:
      return "had a reservation";
    case Outcome::heterogeneous:
      return "are heterogeneous";
    case Outcome::opted_out:
      return "say shunt:off";
    case Outcome::exempt_user:
      return "are of exempt users";
    case Outcome::no_eligible_partition:
      return "can go nowhere else";
    case Outcome::runs_at_home:
      return "can run at home";
    case Outcome::scrontab:
      return "come from scrontab";
    default:
      return "are left alone for other reasons";
  }
}

std::vector<GroupChange> losers_among(std::span<const GroupChange> groups) {
  std::vector<GroupChange> losers;
  std::ranges::copy_if(groups, std::back_inserter(losers), &GroupChange::loses);
  return losers;
}

/// The worst off first.
std::vector<GroupChange> losing_users(const Change& change) {
  std::vector<GroupChange> losers = losers_among(change.users);
  std::ranges::reverse(losers);
  return losers;
}

std::string losers_text(const Verdict& verdict) {
  if (!verdict.change || verdict.fidelity == Fidelity::far) return {};
  std::vector<GroupChange> users = losing_users(*verdict.change);
  const std::vector<GroupChange> sizes = losers_among(verdict.change->sizes);
  if (users.empty() && sizes.empty()) return "No user and no size of job waits over 5% longer.\n";
  const std::string text =
      fmt::format("{} of {} users and {} of {} sizes of job wait over 5% longer:\n\n", users.size(),
                  verdict.change->users.size(), sizes.size(), verdict.change->sizes.size());
  std::stable_partition(users.begin(), users.end(),
                        [](auto& user) { return user.jobs >= kFewestJobsToRank; });
  users.resize(std::min(users.size(), kLosersListed));
  TextTable table({"who loses", "jobs", "mean wait before", "after"});
  const auto add = [&](const std::string& label, const GroupChange& group) {
    table.add_row({label, std::to_string(group.jobs), as_wait(group.before), as_wait(group.after)});
  };
  for (const GroupChange& user : users) add("user " + user.name, user);
  for (const GroupChange& size : sizes) add(fmt::format("jobs of {} CPU-hours", size.name), size);
  return text + table.render();
}

nlohmann::ordered_json groups_json(std::span<const GroupChange> groups) {
  auto list = nlohmann::ordered_json::array();
  for (const GroupChange& group : groups) {
    list.push_back({{"name", group.name},
                    {"jobs", group.jobs},
                    {"mean_wait_before", group.before},
                    {"mean_wait_after", group.after}});
  }
  return list;
}

}  // namespace

std::string format_share(double share) {
  if (share > 0 && share < 0.005) return "under 1%";
  if (share < 1 && share >= 0.995) return "over 99%";
  return fmt::format("{:.0f}%", 100 * share);
}

std::string describe_reach(const Verdict& verdict) {
  if (verdict.policy == kRecordedPolicy) return {};
  const Reach& reach = verdict.reach;
  std::string text =
      fmt::format("{}Shunt would touch {} of the jobs ({} of {})",
                  verdict.route_all ? "If no job named its partition, " : "",
                  format_share(reach.share(reach.touched())), reach.touched(), reach.jobs);
  std::string_view separator = "; ";
  for (const auto& [outcome, count] : reach.outcomes) {
    if (outcome == Outcome::routed || outcome == Outcome::shadowed) continue;
    text += fmt::format("{}{} {}", std::exchange(separator, ", "), count, why_left_alone(outcome));
  }
  if (reach.overflowed == 0) return text + '.';
  return text +
         fmt::format(". {} would overflow from the partition that they named.", reach.overflowed);
}

std::string describe_updates(const Reach& reach) {
  if (reach.updates == 0) return {};
  return fmt::format(
      "It would make {:.2g} updates a job: {:.2g} revise partitions, and {:.2g} are nudges.",
      reach.updates, reach.moves, reach.nudges);
}

std::string describe_fidelity(const Verdict& verdict) {
  if (verdict.fidelity == Fidelity::no_waits)
    return "The log has no real waits to check the replay by.";
  if (verdict.fidelity == Fidelity::rescaled) {
    return "--load changes the arrivals, so the replay is not checked against real waits.";
  }
  return fmt::format("The real mean wait is {}; the replay {} gives {}{}.",
                     as_wait(verdict.waits.logged.mean),
                     verdict.baseline == kRecordedPolicy ? "of the site as it runs today"
                                                         : "under " + verdict.baseline,
                     as_wait(verdict.waits.simulated.mean),
                     verdict.fidelity == Fidelity::far ? "" : ", within a factor of two");
}

std::string describe_finding(const Verdict& verdict) {
  const Finding finding = verdict.finding();
  if (finding == Finding::no_comparison) return {};
  if (finding == Finding::unsupported) {
    return "They differ more than twofold, so this replay cannot tell what Shunt would change.";
  }
  const Interval& slowdown = verdict.change->slowdown;
  const char* word = finding == Finding::gain   ? "a gain"
                     : finding == Finding::loss ? "a loss"
                     : slowdown.bounded()       ? "no clear difference"
                                                : "too few jobs to tell";
  return fmt::format(
      "{} against {}: {}. Bounded slowdown {}, mean wait {}{}.", verdict.policy,
      verdict.baseline == kRecordedPolicy ? "the site as it runs today" : verdict.baseline, word,
      format_change_with_range(slowdown), format_change_with_range(verdict.change->wait),
      slowdown.bounded() ? ", with 95% intervals" : "");
}

std::string verdict_text(const Verdict& verdict) {
  std::string text;
  for (const std::string& sentence : {describe_reach(verdict), describe_updates(verdict.reach),
                                      describe_fidelity(verdict), describe_finding(verdict)}) {
    if (!sentence.empty()) text += sentence + '\n';
  }
  if (!verdict.to_supply.empty()) text += "To bring it nearer, supply:\n";
  for (const std::string& fact : verdict.to_supply) text += "  - " + fact + '\n';
  return text + losers_text(verdict);
}

nlohmann::ordered_json ratio_json(const Interval& ratio) {
  using Json = nlohmann::ordered_json;
  return {{"ratio", ratio.value},
          {"low", ratio.bounded() ? Json(ratio.low) : Json()},
          {"high", ratio.bounded() ? Json(ratio.high) : Json()}};
}

nlohmann::ordered_json verdict_json(const Verdict& verdict) {
  using Json = nlohmann::ordered_json;
  const bool timed = verdict.waits.jobs > 0;
  Json json{{"policy", verdict.policy},
            {"route_all", verdict.route_all},
            {"touched_share", verdict.reach.share(verdict.reach.touched())},
            {"real_mean_wait", timed ? Json(verdict.waits.logged.mean) : Json()},
            {"simulated_mean_wait", timed ? Json(verdict.waits.simulated.mean) : Json()},
            {"fidelity", kFidelityNames.at(static_cast<std::size_t>(verdict.fidelity))},
            {"baseline", verdict.baseline.empty() ? Json() : Json(verdict.baseline)},
            {"finding", kFindingNames.at(static_cast<std::size_t>(verdict.finding()))},
            {"change", nullptr},
            {"to_supply", verdict.to_supply}};
  if (!verdict.change || verdict.fidelity == Fidelity::far) return json;
  json["change"] = {{"mean_bounded_slowdown", ratio_json(verdict.change->slowdown)},
                    {"mean_wait", ratio_json(verdict.change->wait)},
                    {"losing_users", groups_json(losing_users(*verdict.change))},
                    {"losing_sizes", groups_json(losers_among(verdict.change->sizes))}};
  return json;
}

}  // namespace shunt::sim
