#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <memory>
#include <nlohmann/json.hpp>

#include "policy_core/routing/mode.hpp"
#include "policy_core/support/duration.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/admin/explanation.hpp"
#include "sim_harness/admin/job_story.hpp"
#include "sim_harness/admin/outcome_words.hpp"
#include "sim_harness/cli/command.hpp"
#include "sim_harness/display/text_table.hpp"

namespace shunt::cli {
namespace {

constexpr std::size_t kLargestScriptBytes = 64U << 20U;

struct ExplainOptions {
  std::vector<std::string> sbatch;
  std::string config;
  std::string user;
  bool interactive = false;
  bool json = false;
};

void print_notes(const std::vector<std::string>& notes) {
  for (const std::string& note : notes) fmt::print(stderr, "shunt: note: {}\n", printable(note));
}

site::SbatchJob job_to_explain(const ExplainOptions& options, Seconds now) {
  using enum site::SubmitCommand;
  try {
    site::SbatchOptions sbatch =
        site::parse_sbatch_options(options.sbatch, options.interactive ? interactive : batch);
    // The caller's SBATCH_* variables say nothing about another user's job.
    if (options.user.empty()) site::add_environment_options(sbatch);
    // After salloc's or srun's options comes a command, not a script.
    if (!sbatch.script.empty() && sbatch.command == batch) {
      site::add_script_options(read_file(sbatch.script, kLargestScriptBytes), sbatch);
    }
    print_notes(sbatch.notes);
    return site::to_sbatch_job(sbatch, now);
  } catch (const InputError& refusal) {
    if (!refusal.error().file.empty()) throw;
    throw UsageError(refusal.error().cause);
  }
}

/// Rounds a time limit up, as the plugin does.
Seconds in_whole_minutes(Seconds limit) {
  return Seconds{60 * std::ceil(limit.count() / 60 - 1e-6)};
}

std::string nudge_sentence(const site::Explanation& explanation) {
  if (explanation.nudge == 0) return "";
  return fmt::format("{} would add {} points to its priority (the nudge).\n",
                     explanation.shadow ? "In enforce mode, Shunt" : "Shunt", explanation.nudge);
}

std::string explanation_headline(const site::Explanation& explanation) {
  if (explanation.partitions.empty()) {
    return fmt::format("Shunt would leave this job to Slurm: {}.\n{}",
                       site::why_left_alone(explanation.outcome), nudge_sentence(explanation));
  }
  const std::vector<std::string_view> names(explanation.partitions.begin(),
                                            explanation.partitions.end());
  std::string text = fmt::format(
      "{} would send this job to {}.\nWhy: {} (policy {}; the job's size counts as {}).\n",
      explanation.outcome == "shadowed"
          ? "In shadow mode, Shunt only records its choice. In enforce mode, it"
          : "Shunt",
      printable(join(names, ",")), explanation.reason, explanation.policy,
      format_rough_duration(explanation.size));
  if (const auto limit = explanation.new_time_limit) {
    text += fmt::format("Its time limit there: {}.\n", format_duration(in_whole_minutes(*limit)));
  }
  if (!explanation.qos.empty()) text += fmt::format("Its QOS: {}.\n", printable(explanation.qos));
  if (!explanation.on_offer.empty()) {
    const std::vector<std::string_view> offers(explanation.on_offer.begin(),
                                               explanation.on_offer.end());
    text += fmt::format(
        "While the job waits, Shunt would add {} to its partitions whenever it could start there "
        "at once.\n",
        printable(join(offers, " or ")));
  }
  if (!explanation.dropped_gpu_type.empty()) {
    text += fmt::format(
        "The type {} would be taken out of its request, so that it can also use the GPUs that "
        "stand in for that type.\n",
        printable(explanation.dropped_gpu_type));
  }
  return text + nudge_sentence(explanation);
}

std::string explanation_text(const site::Explanation& explanation) {
  if (explanation.not_chosen.empty()) return explanation_headline(explanation);
  sim::TextTable table({"not chosen", "because"}, 2);
  for (const auto& [name, objection] : explanation.not_chosen) {
    const bool is_on_offer = std::ranges::count(explanation.on_offer, name) > 0;
    table.add_row(
        {name, objection.value_or(is_on_offer ? "it is added only when it has room for the job"
                                              : "it is eligible, but was not chosen")});
  }
  return explanation_headline(explanation) + '\n' + table.render();
}

std::string explanation_json(const site::Explanation& explanation) {
  using Json = nlohmann::ordered_json;
  const auto seconds = [](Seconds time) {
    return time == kUnlimited ? Json("unlimited") : Json(time.count());
  };
  const bool decided = !explanation.partitions.empty();
  const auto limit = explanation.new_time_limit;
  Json others = Json::array();
  for (const auto& [name, objection] : explanation.not_chosen) {
    others.push_back({{"name", name}, {"objection", objection ? Json(*objection) : Json()}});
  }
  Json all{{"outcome", explanation.outcome},
           {"partitions", explanation.partitions},
           {"policy", explanation.policy},
           {"reason", decided ? Json(explanation.reason) : Json()},
           {"size", decided ? seconds(explanation.size) : Json()},
           {"new_time_limit", limit ? seconds(in_whole_minutes(*limit)) : Json()},
           {"not_chosen", others},
           {"live", explanation.live},
           {"mode", mode_name(explanation.mode)},
           {"qos", explanation.qos.empty() ? Json() : Json(explanation.qos)},
           {"nudge", explanation.nudge}};
  if (!explanation.on_offer.empty()) all["on_offer"] = explanation.on_offer;
  if (!explanation.dropped_gpu_type.empty()) all["dropped_gpu_type"] = explanation.dropped_gpu_type;
  return all.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

/// Whether the only argument is a job's id, and not a script that has a number for its name.
bool asks_about_a_submitted_job(const ExplainOptions& options) {
  if (options.sbatch.size() != 1 || !site::is_job_id(options.sbatch.front())) return false;
  const std::string& word = options.sbatch.front();
  try {
    return !std::filesystem::is_regular_file(word) ||
           !read_file(word, kLargestScriptBytes).starts_with("#!");
  } catch (const InputError&) {
    return true;
  }
}

void run_explain(const ExplainOptions& options) {
  const Seconds now = std::chrono::system_clock::now().time_since_epoch();
  if (asks_about_a_submitted_job(options)) {
    const site::JobStory story = site::find_job_story(options.sbatch.front());
    fmt::print("{}", options.json ? site::story_json(story) : site::story_text(story, now));
    return;
  }
  const site::Explanation explanation =
      site::explain(job_to_explain(options, now), options.config, options.user, now);
  print_notes(explanation.notes);
  fmt::print("{}", options.json ? explanation_json(explanation) : explanation_text(explanation));
}

}  // namespace

void define_explain(Command& command) {
  const auto options = std::make_shared<ExplainOptions>();
  command.option("SBATCH_ARGUMENTS", options->sbatch,
                 "A job's id; or, after --, sbatch's options and perhaps a script whose #SBATCH "
                 "lines are read");
  command
      .option("--config", options->config,
              "A shunt.yaml; default: SHUNT_CONF, or the one beside slurm.conf")
      .value_name("FILE");
  command.option("--user", options->user, "Who submits the job; default: you").value_name("USER");
  command.flag("--interactive", options->interactive, "The options are those of salloc or srun");
  command.flag("--json", options->json, "Print JSON");
  command.footer(
      "With a job's id it says what Shunt did to that job, or why it left the job alone. That "
      "needs only Slurm's own commands, such as squeue and sacct.\n"
      "With sbatch's options it says what Shunt would do, and submits nothing. For that it reads "
      "the files that the plugin writes; if no plugin has loaded the configuration, it uses the "
      "partitions as the file describes them.\n\n"
      "Examples:\n"
      "  shunt explain 4711\n"
      "  shunt explain -- -t 2h -n 8\n"
      "  shunt explain --user nobody --json -- --gpus=2 job.sh");
  command.on_run([options] { run_explain(*options); });
}

}  // namespace shunt::cli
