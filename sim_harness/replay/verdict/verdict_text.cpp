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
      return "have shunt:off in their comment";
    case Outcome::exempt_user:
      return "belong to exempt users";
    case Outcome::no_eligible_partition:
      return "have no eligible partition";
    case Outcome::runs_at_home:
      return "can run in their own partition";
    case Outcome::scrontab:
      return "come from scrontab";
    default:
      return "are left alone for other reasons";
  }
}

const char* finding_in_words(const Change& change, Finding finding) {
  if (change.wait.surely_lower()) {
    return change.slowdown.surely_higher() ? "a gain in mean wait, but a loss in slowdown"
                                           : "a gain";
  }
  if (change.wait.surely_higher()) {
    return change.slowdown.surely_lower() ? "a loss in mean wait, but a gain in slowdown"
                                          : "a loss";
  }
  if (finding == Finding::gain) return "a gain in slowdown only";
  if (finding == Finding::loss) return "a loss in slowdown only";
  return change.wait.bounded() ? "no clear difference" : "too few jobs to tell";
}

std::vector<GroupChange> losers_among(std::span<const GroupChange> groups) {
  std::vector<GroupChange> losers;
  std::ranges::copy_if(groups, std::back_inserter(losers), &GroupChange::loses);
  return losers;
}

std::string losers_text(const Verdict& verdict) {
  if (!verdict.change || verdict.fidelity == Fidelity::far) return {};
  std::vector<GroupChange> users = verdict.change->losing_users();
  const std::vector<GroupChange> sizes = losers_among(verdict.change->sizes);
  const std::size_t all_users = verdict.change->users.size();
  if (users.empty() && sizes.empty()) {
    return fmt::format("No {}job size has a mean wait that rises by more than 5%.\n",
                       all_users > 0 ? "user and no " : "");
  }
  const std::string text =
      fmt::format("The mean wait rises by more than 5% for {}{} of {} job sizes:\n\n",
                  all_users > 0 ? fmt::format("{} of {} users and ", users.size(), all_users) : "",
                  sizes.size(), verdict.change->sizes.size());
  users.resize(std::min(users.size(), kLosersListed));
  TextTable table({"who waits longer", "jobs", "mean wait before", "after"});
  const auto add = [&](const std::string& label, const GroupChange& group) {
    table.add_row({label, std::to_string(group.jobs), as_wait(group.before), as_wait(group.after)});
  };
  for (const GroupChange& user : users) add("user " + user.name, user);
  for (const GroupChange& size : sizes) add(fmt::format("jobs of {} CPU-hours", size.name), size);
  return text + table.render();
}

}  // namespace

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

std::string_view name_in_words(std::string_view policy) {
  return policy == kRecordedPolicy ? "today's settings" : policy;
}

std::string label_of_policy(std::string_view policy, bool oracle) {
  return fmt::format("{}{}", policy == kRecordedPolicy ? "today (replayed)" : policy,
                     oracle ? " (knows run times)" : "");
}

std::string format_share(double share) {
  if (share > 0 && share < 0.005) return "under 1%";
  if (share < 1 && share >= 0.995) return "over 99%";
  return fmt::format("{:.0f}%", 100 * share);
}

std::string describe_reach(const Verdict& verdict) {
  if (verdict.policy == kRecordedPolicy) return {};
  const Reach& reach = verdict.reach;
  if (has_nothing_to_choose(reach)) return "No job would be given a partition other than its own.";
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
      "Shunt would send Slurm {:.2g} updates per job: {:.2g} to change a waiting job's partitions, "
      "and {:.2g} to raise its priority.",
      reach.updates, reach.moves, reach.nudges);
}

std::string describe_fidelity(const Verdict& verdict) {
  if (verdict.fidelity == Fidelity::no_waits)
    return "The log has no real waits, so the replay cannot be checked against them.";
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
    return "This replay cannot tell what Shunt would change: its waits and the real ones differ "
           "more than twofold.";
  }
  const Change& change = *verdict.change;
  const char* word = finding_in_words(change, finding);
  const std::string lost = describe_lost_work(change.lost_before, change.lost_after);
  return fmt::format("{} against {}: {}. Mean wait {}, bounded slowdown {}.{}{}", verdict.policy,
                     name_in_words(verdict.baseline), word, format_change_with_range(change.wait),
                     format_change_with_range(change.slowdown),
                     change.wait.bounded() ? " The ranges are 95% intervals." : "",
                     lost.empty() ? "" : ' ' + lost);
}

std::string describe_lost_work(const LostWork& before, const LostWork& after) {
  if (after.jobs <= before.jobs) return {};
  const std::string gpus =
      after.gpu_hours > before.gpu_hours
          ? fmt::format(" and {:.0f} GPU-hours", after.gpu_hours - before.gpu_hours)
          : "";
  return fmt::format("{} more jobs would be preempted, and {:.0f} CPU-hours{} more would be lost.",
                     after.jobs - before.jobs, std::max(0.0, after.cpu_hours - before.cpu_hours),
                     gpus);
}

std::string verdict_text(const Verdict& verdict) {
  std::string text;
  for (const std::string& sentence : {describe_finding(verdict), describe_fidelity(verdict),
                                      describe_reach(verdict), describe_updates(verdict.reach)}) {
    if (!sentence.empty()) text += sentence + '\n';
  }
  if (!verdict.to_supply.empty()) text += "To bring the replay closer to the real waits, supply:\n";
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
                    {"losing_users", groups_json(verdict.change->losing_users())},
                    {"losing_sizes", groups_json(losers_among(verdict.change->sizes))}};
  return json;
}

}  // namespace shunt::sim
