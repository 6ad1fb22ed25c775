#include "tests/parity/history.hpp"

#include <fmt/core.h>

#include <cmath>

#include "sim_harness/logs/job_id.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/policy_forms.hpp"

namespace shunt::parity {
namespace {

constexpr std::size_t kSubmissions = 150;

std::string policy_yaml(const PolicyChoice& choice) {
  std::string text = "{name: " + choice.name;
  for (const Setting& parameter : choice.parameters) {
    std::string list;
    for (const Setting& item : parameter.children) list += item.text + ",";
    text +=
        fmt::format(", {}: {}", parameter.key, list.empty() ? parameter.text : "[" + list + "]");
  }
  return text + "}";
}

std::string random_yaml(std::string_view policy, Random& random) {
  return fmt::format(
      "policy: {}\nnudge: {}\nsize: {}\nseed: {}\npoll_interval: {}s\n"
      "learning: {{min_jobs: 20}}\npriority: {{fairshare: 1000, age: 1000, max_age: 30m}}\n"
      "partitions:\n"
      "  - {{name: small, cpus: 6, overflow: [old]}}\n"
      "  - {{name: old, cpus: 8, speed: 0.5}}\n"
      "  - {{name: main, cpus: 12, default: true}}\n",
      policy_yaml(testing::any_form_of(policy, 3, random)), random.below(2) == 0,
      random.below(2) == 0 ? "time-limit" : "estimated-work", random.below(1000), kPollInterval);
}

sim::Trace random_trace(Random& random) {
  sim::Trace trace{.users = {"", "1001", "1002", "1003"},
                   .profiles = {{.partition = "main"},
                                {.partition = "small"},
                                {.partition = "old"},
                                {.partition = "main", .opted_out = true}}};
  const auto up_to = [&](std::size_t most) {
    return static_cast<std::uint32_t>(1 + random.below(most));
  };
  double now = kFirstSubmit;
  for (std::size_t number = 1; number <= kSubmissions; ++number) {
    sim::TraceJob job{.submit = now,
                      .limit = 600.0 * up_to(up_to(15)),
                      .cpus = up_to(up_to(6)),
                      .user = up_to(3),
                      .profile = random.below(3) == 0 ? up_to(up_to(3)) : 0};
    const std::uint32_t tasks = random.below(6) == 0 ? 1 + up_to(7) : 1;
    for (std::uint32_t task = 0; task < tasks; ++task) {
      job.run = up_to(static_cast<std::size_t>(job.limit * 0.6));
      job.id =
          sim::pack_job_id(tasks > 1 ? fmt::format("{}_{}", number, task) : std::to_string(number))
              .value();
      trace.jobs.push_back(job);
    }
    now += up_to(260);
  }
  return trace;
}

std::vector<Incident> random_incidents(double span, Random& random) {
  using enum Incident::Kind;
  const auto before_poll = [&](double part) {
    const double polls = std::floor(span * (part + 0.04 * random.uniform()) / kPollInterval);
    return kFirstSubmit + polls * kPollInterval - 1;
  };
  const PartitionIndex first = random.below(3);
  const PartitionIndex second = (first + 1 + random.below(2)) % 3;
  // A replay leaves out polls that show no change, so the last before the gap is given one to show.
  const double last_timely = before_poll(0.35);
  return {{before_poll(0.25), drain, first},
          {last_timely, resume, first},
          {last_timely + kPollInterval, late_polls, 0, before_poll(0.5)},
          {before_poll(0.62), drain, second},
          {before_poll(0.7), restart},
          {before_poll(0.8), resume, second}};
}

}  // namespace

History random_history(std::string_view policy, std::uint64_t seed) {
  Random random(seed);
  History history{random_yaml(policy, random)};
  history.config = testing::config_from(history.yaml);
  history.scenario = sim::prepare_scenario(random_trace(random), history.config);
  history.incidents =
      random_incidents(history.scenario.trace.jobs.back().submit - kFirstSubmit, random);
  return history;
}

void tell(std::vector<std::string>& lines, double time, std::string_view partitions, double limit,
          std::int64_t nudge) {
  const std::string state = fmt::format(": {}, {} s, nudge {}", partitions, limit, nudge);
  const std::string when = fmt::format("at {}", time - kFirstSubmit);
  // Slurm may need two updates for one revision.
  if (!lines.empty() && lines.back().starts_with(when + ':')) lines.pop_back();
  if (lines.empty() || !lines.back().ends_with(state)) lines.push_back(when + state);
}

}  // namespace shunt::parity
