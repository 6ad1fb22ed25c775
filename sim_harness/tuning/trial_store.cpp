#include "sim_harness/tuning/trial_store.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include <cerrno>
#include <system_error>

#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/tuning/policy_text.hpp"

namespace shunt::tuning {
namespace {

constexpr std::string_view kTrialFormat = "shunt trial 1";
constexpr std::size_t kLargestTrialBytes = 1U << 20U;

/// FNV-1a, which unlike std::hash is the same in every build.
class Fingerprint {
 public:
  Fingerprint& text(std::string_view bytes) {
    for (const char byte : bytes) hash_ = (hash_ ^ static_cast<unsigned char>(byte)) * kPrime;
    hash_ *= kPrime;
    return *this;
  }

  template <typename... Numbers>
  Fingerprint& numbers(const Numbers&... values) {
    (text({reinterpret_cast<const char*>(&values), sizeof values}), ...);
    return *this;
  }

  std::uint64_t value() const { return hash_; }

 private:
  static constexpr std::uint64_t kPrime = 0x100000001b3;
  std::uint64_t hash_ = 0xcbf29ce484222325;
};

std::uint64_t hash_context(const sim::Scenario& scenario, std::string_view context) {
  Fingerprint print;
  print.text(SHUNT_VERSION).text(context);
  for (const sim::TraceJob& job : scenario.trace.jobs) {
    print.numbers(job.submit, job.run, job.limit, job.cpus, job.user, job.profile, job.name,
                  job.id);
  }
  for (const std::uint16_t tier : scenario.tiers) print.numbers(tier);
  for (const std::string& user : scenario.trace.users) print.text(user);
  print.numbers(scenario.route_all);
  for (const sim::JobProfile& profile : scenario.trace.profiles) {
    const JobNeeds& needs = profile.needs;
    print.text(profile.named.value_or("?")).numbers(profile.kind, profile.opted_out);
    for (const auto& [gres, per] : needs.gres) {
      print.text(gres.name).text(gres.type).numbers(gres.count, per);
    }
    print.text(profile.partition).text(needs.account).text(needs.qos).text(needs.features);
    print.numbers(needs.min_nodes, needs.memory_per_node_mb, needs.memory_per_cpu_mb, needs.gpus);
  }
  return print.value();
}

std::string trial_heading(const Trial& trial) {
  std::string heading = fmt::format("{}\npolicy {}\nstretch {}\n", kTrialFormat,
                                    policy_text(trial.policy), trial.gap_scale);
  for (const Change& change : trial.changes) heading += yaml_lines(change);
  return heading;
}

}  // namespace

TrialStore::TrialStore(std::string folder, const sim::Scenario& scenario, std::string_view context)
    : folder_(std::move(folder)), context_hash_(hash_context(scenario, context)) {
  if (mkdir(folder_.c_str(), 0777) != 0 && errno != EEXIST) {
    throw InputError(folder_, 0, "cannot create: " + std::generic_category().message(errno));
  }
}

std::optional<Score> TrialStore::find(const Trial& trial) const {
  std::string text;
  try {
    text = read_file(path_of(trial), kLargestTrialBytes);
  } catch (const InputError&) {
    return std::nullopt;
  }
  const std::string heading = trial_heading(trial);
  if (!text.starts_with(heading)) return std::nullopt;
  const auto lines = split(std::string_view(text).substr(heading.size()), '\n');
  if (lines.size() != sim::kMetrics.size() + 1) return std::nullopt;
  Score score;
  auto line = lines.begin();
  for (const sim::MetricInfo& info : sim::kMetrics) {
    const auto words = split(*line++, ' ');
    if (words.size() != 2 || words[0] != info.key) return std::nullopt;
    const auto value = parse_number(words[1]);
    if (!value) return std::nullopt;
    score[info.metric] = *value;
  }
  return score;
}

void TrialStore::save(const Trial& trial, const Score& score) const {
  std::string text = trial_heading(trial);
  for (const sim::MetricInfo& info : sim::kMetrics) {
    text += fmt::format("{} {}\n", info.key, score[info.metric]);
  }
  try {
    replace_file(path_of(trial), text);
  } catch (const InputError&) {
    // A process with our id on another machine may have written the same trial at the same time.
    if (!find(trial)) throw;
  }
}

std::string TrialStore::path_of(const Trial& trial) const {
  return fmt::format("{}/{:016x}.trial", folder_,
                     Fingerprint().numbers(context_hash_).text(trial_heading(trial)).value());
}

}  // namespace shunt::tuning
