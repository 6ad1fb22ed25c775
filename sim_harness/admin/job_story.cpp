#include "sim_harness/admin/job_story.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <ctime>
#include <map>
#include <nlohmann/json.hpp>
#include <span>

#include "policy_core/routing/offers.hpp"
#include "policy_core/status/job_note.hpp"
#include "policy_core/support/duration.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/config_file.hpp"
#include "sim_harness/admin/installation.hpp"
#include "sim_harness/admin/outcome_words.hpp"
#include "sim_harness/slurm/record_values.hpp"
#include "sim_harness/slurm/scontrol.hpp"

namespace shunt::site {
namespace {

constexpr std::size_t kMostNotesTold = 4;
/// Minutes from here up mean no limit: Slurm's INFINITE and NO_VAL lie in this range.
constexpr std::uint32_t kEndlessMinutes = 0xfffffff0;

bool controller_lacks_shunt() {
  if (!controller_answers()) return false;
  SlurmRecords records({});
  records.read(scontrol_show("config"), "scontrol");
  return !mentions(records.setting("jobsubmitplugins"), "shunt");
}

bool comes_from_scrontab(const std::string& id) {
  return program_output({"scontrol", "show", "job", id}).find("\n   CronJob=Yes") !=
         std::string::npos;
}

bool has_exempt_user(const std::string& id) {
  const std::vector<std::string> exempt =
      value_or_throw(load_config(local_shunt_conf())).plugin.exempt_users;
  const std::string owner =
      program_output({"squeue", "-ah", "-t", "all", "-j", id, "-o", "%u %U "});
  return std::ranges::any_of(split(owner, ' '), [&](std::string_view name) {
    return std::ranges::count(exempt, name) > 0;
  });
}

/// Whether the job is outside the default partition. If it has no note either, someone named its
/// partition.
bool is_outside_default(const ListedJob& job) {
  const std::string names = program_output({"sinfo", "--all", "--noheader", "--format=%P"});
  return std::ranges::count(split(names, '\n'), job.partitions + '*') == 0;
}

/// Why Shunt left the job alone, as far as Slurm's answers prove it; otherwise empty.
std::string find_why_no_note(const std::string& id, const ListedJob& job) {
  // Slurm forgets a job some minutes after its end, and not every user may read shunt.yaml.
  const auto is_known = [](const auto& question, const auto&... arguments) {
    try {
      return question(arguments...);
    } catch (const InputError&) {
      return false;
    }
  };
  if (job.id.find('+') != std::string::npos) return why_left_alone("heterogeneous");
  if (!job.reservation.empty()) return why_left_alone("reservation");
  if (user_comment_of(id).find("shunt:off") != std::string::npos)
    return why_left_alone("opted_out");
  if (is_known(controller_lacks_shunt)) return "this cluster does not run Shunt now";
  if (!controller_answers()) return {};
  if (is_known(comes_from_scrontab, id)) return why_left_alone("scrontab");
  if (is_known(has_exempt_user, id)) return why_left_alone("exempt_user");
  return is_known(is_outside_default, job) ? why_left_alone("explicit_partition") : "";
}

/// Turns "a,b,c" into "a, b or c".
std::string either_of(std::string_view partitions) {
  std::vector<std::string_view> names = split(partitions, ',');
  if (names.size() < 2) return printable(partitions);
  const std::string_view last = names.back();
  names.pop_back();
  return printable(fmt::format("{} or {}", join(names, ", "), last));
}

std::string limit_words(std::uint32_t minutes) {
  return minutes >= kEndlessMinutes ? "unlimited" : format_duration(std::chrono::minutes{minutes});
}

std::string local_time_words(Seconds instant) {
  const auto whole = static_cast<std::time_t>(std::clamp(instant.count(), 0.0, 1e11));
  std::tm parts{};
  localtime_r(&whole, &parts);
  std::array<char, 32> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%Y-%m-%d %H:%M", &parts)};
}

std::string routing_sentences(const JobNote& note) {
  const std::string home = printable(note.home);
  const std::string_view did = note.shadow ? "It would have" : "Shunt has";
  std::string text;
  if (note.partitions == note.home) {
    text = fmt::format("{} kept it in {}, where it would be anyway.\n", did, home);
  } else {
    const bool several = note.partitions.find(',') != std::string_view::npos;
    text = fmt::format("{} {} {}{}.", did, several ? "let it start in" : "sent it to",
                       either_of(note.partitions), several ? ", whichever has room first" : "");
    if (!home.empty()) {
      text += note.named ? fmt::format(" It was submitted to {}.", home)
                         : fmt::format(" Without Shunt it would have only {}.", home);
    }
    text += '\n';
  }
  text +=
      fmt::format("Why: {} (policy {}; the job's size counted as {}).\n", printable(note.reason),
                  printable(note.policy), format_rough_duration(note.size));
  if (note.moves > 0) {
    text += fmt::format("Shunt changed its partitions {} while it waited.\n",
                        note.moves == 1 ? "once" : fmt::format("{} times", note.moves));
  }
  return text;
}

/// Answers "why has it not been moved?" for a job that still waits.
std::string outlook_sentence(const JobNote& note) {
  if (note.reason == kAwaitsOfferReason || note.reason == kWithdrawalReason) {
    return "Shunt adds another partition only while the job could start there at once, and no "
           "other job waits for it.\n";
  }
  if (note.partitions != note.home) return {};
  return "To see whether another partition could take it, repeat the job's options in: shunt "
         "explain -- OPTIONS\n";
}

std::string terms_sentences(const JobNote& note) {
  const std::string_view did = note.shadow ? "It would have" : "Shunt has";
  std::string text;
  if (note.given_minutes && !note.has_limit) {
    text += fmt::format(
        "The job states no time limit. {} given it {}, so that it has as much time as in its own "
        "partition.\n",
        did, limit_words(*note.given_minutes));
  } else if (note.given_minutes && *note.given_minutes > note.asked_minutes) {
    text += fmt::format("{} raised its time limit from {} to {}, to allow for slower nodes.\n", did,
                        limit_words(note.asked_minutes), limit_words(*note.given_minutes));
  }
  if (!note.gpu_type.empty()) {
    text += fmt::format(
        "The job asked for {0} GPUs. {1} taken the type out of its request, so that it can also "
        "use the GPUs that this site accepts in place of {0}, and no others.\n",
        printable(note.gpu_type), did);
  }
  if (!note.qos.empty()) {
    text += fmt::format("{} given it the QOS {}, which goes with the partition.\n", did,
                        printable(note.qos));
  }
  if (note.nudge != 0) {
    text += fmt::format(
        "{} added {} points to its priority. Small jobs get such points at once, and others while "
        "they wait.\n",
        did, note.nudge);
  }
  return text;
}

std::string shunt_sentences(const JobStory& story, const ListedJob& job) {
  const auto note = find_note(job.admin_comment);
  if (!note && !story.why_no_note.empty()) {
    return fmt::format("Shunt has not touched it: {}.\n", story.why_no_note);
  }
  if (!note) {
    return "Shunt has not touched it, most likely because it names its partition. To be sure, "
           "repeat\n"
           "the job's options in: shunt explain -- OPTIONS\n";
  }
  std::string text =
      note->shadow ? "Shunt only watched it (shadow mode) and changed nothing.\n" : "";
  if (note->partitions.empty()) {
    text += fmt::format("{} left its partition alone: {}.\n",
                        note->shadow ? "It would have" : "Shunt has", why_left_alone(note->reason));
    return text + terms_sentences(*note);
  }
  text += routing_sentences(*note);
  if (job.is_pending() && !note->shadow) text += outlook_sentence(*note);
  text += terms_sentences(*note);
  const std::vector<std::string_view> given = split(note->partitions, ',');
  const auto is_given = [&](std::string_view name) { return std::ranges::count(given, name) > 0; };
  if (!note->shadow && !std::ranges::all_of(split(job.partitions, ','), is_given)) {
    text += "Someone else has changed its partition since.\n";
  }
  return text;
}

/// Completes "It waits ...".
std::string wait_words(const std::string& reason) {
  const std::map<std::string_view, std::string_view> causes{
      {"Priority", "behind jobs of higher priority"},
      {"Resources", "for other jobs to free what it needs"},
      {"None", "for Slurm to look at it"},
      {"Dependency", "for another job"},
      {"BeginTime", "for its begin time"},
      {"JobHeldUser", "to be released from a hold"},
      {"JobHeldAdmin", "for an administrator to release it"},
      {"JobArrayTaskLimit", "for other tasks of its array to end"}};
  if (const auto cause = causes.find(reason); cause != causes.end()) {
    return std::string(cause->second);
  }
  const bool limit = reason.starts_with("QOS") || reason.starts_with("Assoc");
  return fmt::format("{} (Slurm says: {})",
                     limit ? "because a QOS or association limit is reached" : "for another reason",
                     printable(reason));
}

std::string start_sentence(const ListedJob& job, Seconds now) {
  if (!job.is_pending()) {
    return job.start ? fmt::format("It started at {}.\n", local_time_words(*job.start)) : "";
  }
  const std::string waits = fmt::format("It waits {}. ", wait_words(job.reason));
  if (!job.start) return waits + "Slurm has no estimate of its start yet.\n";
  if (*job.start <= now) return waits + "Slurm expects it to start at any moment.\n";
  return fmt::format("{}Slurm expects it to start at {}, in about {}.\n", waits,
                     local_time_words(*job.start), format_rough_duration(*job.start - now));
}

std::string state_words(const ListedJob& job) {
  std::string state = job.is_pending() ? "waiting" : lower_case(job.state);
  std::ranges::replace(state, '_', ' ');
  return fmt::format("{} in {}", printable(state), either_of(job.partitions));
}

/// Describes tasks that have the same note, with the expected start of the earliest that waits.
std::string tasks_paragraph(const JobStory& story, std::span<const ListedJob* const> records,
                            Seconds now) {
  std::map<std::string, std::uint64_t> by_state;
  const ListedJob* next = nullptr;
  for (const ListedJob* job : records) {
    by_state[state_words(*job)] += job->tasks();
    if (job->is_pending() &&
        (next == nullptr || job->start.value_or(kUnlimited) < next->start.value_or(kUnlimited))) {
      next = job;
    }
  }
  std::string counts;
  for (const auto& [state, tasks] : by_state) {
    counts += fmt::format("{}{} {}", counts.empty() ? "" : "; ", tasks, state);
  }
  const bool parts = records.front()->id.find('+') != std::string::npos;
  return fmt::format("{} of job {}: {}.\n{}{}", parts ? "Components" : "Tasks", story.id, counts,
                     shunt_sentences(story, *records.front()),
                     next != nullptr ? start_sentence(*next, now) : "");
}

}  // namespace

JobStory find_job_story(const std::string& id) {
  JobStory story{id, find_job(id)};
  const auto unnoted = std::ranges::find_if(
      story.records, [](const ListedJob& job) { return !find_note(job.admin_comment); });
  if (unnoted != story.records.end()) story.why_no_note = find_why_no_note(id, *unnoted);
  return story;
}

std::string story_text(const JobStory& story, Seconds now) {
  if (const ListedJob& job = story.records.front(); story.records.size() == 1 && job.tasks() == 1) {
    return fmt::format("Job {}: {}.\n{}{}", story.id, state_words(job), shunt_sentences(story, job),
                       start_sentence(job, now));
  }
  std::map<std::string_view, std::vector<const ListedJob*>> by_note;
  for (const ListedJob& job : story.records) by_note[job.admin_comment].push_back(&job);
  std::vector<std::span<const ListedJob* const>> groups;
  groups.reserve(by_note.size());
  for (const auto& [note, records] : by_note) groups.emplace_back(records);
  std::stable_partition(groups.begin(), groups.end(), [](auto records) {
    return std::ranges::any_of(records, &ListedJob::is_pending);
  });
  std::string text;
  for (const auto& records : std::span(groups).first(std::min(groups.size(), kMostNotesTold))) {
    text += (text.empty() ? "" : "\n") + tasks_paragraph(story, records, now);
  }
  if (groups.size() <= kMostNotesTold) return text;
  return fmt::format("{}\nOther tasks differ. Ask about one, as in: shunt explain {}\n", text,
                     printable(groups[kMostNotesTold].front()->id));
}

std::string story_json(const JobStory& story) {
  using Json = nlohmann::ordered_json;
  const auto text = [](std::string_view value) { return value.empty() ? Json() : Json(value); };
  const auto seconds = [](std::uint32_t minutes) {
    return minutes >= kEndlessMinutes ? Json("unlimited") : Json(60 * std::uint64_t{minutes});
  };
  Json records = Json::array();
  for (const ListedJob& job : story.records) {
    Json did;
    if (const auto note = find_note(job.admin_comment)) {
      did = {{"shadow", note->shadow},
             {"partitions", split(note->partitions, ',')},
             {"home", text(note->home)},
             {"policy", text(note->policy)},
             {"reason", note->reason},
             {"size", note->size == kUnlimited ? Json("unlimited") : Json(note->size.count())},
             {"new_time_limit", note->given_minutes ? seconds(*note->given_minutes) : Json()},
             {"qos", text(note->qos)},
             {"nudge", note->nudge},
             {"moves", note->moves},
             {"gpu_type", text(note->gpu_type)}};
    }
    const Json start = job.start ? Json(job.start->count()) : Json();
    records.push_back({{"id", job.id},
                       {"tasks", job.tasks()},
                       {"state", job.state},
                       {"partitions", split(job.partitions, ',')},
                       {"waits_for", job.is_pending() ? text(job.reason) : Json()},
                       {"expected_start", job.is_pending() ? start : Json()},
                       {"start", job.is_pending() ? Json() : start},
                       {"note", did}});
  }
  const Json all{{"job", story.id}, {"records", records}, {"why_no_note", text(story.why_no_note)}};
  return all.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace shunt::site
