#include "sim_harness/logs/record_converter.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/logs/columns.hpp"
#include "sim_harness/logs/job_id.hpp"
#include "sim_harness/logs/record_needs.hpp"
#include "sim_harness/logs/values.hpp"

namespace shunt::sim {
namespace {

constexpr std::array kInstantFields{Field::submit, Field::eligible, Field::start, Field::end};
constexpr double kHour = 3600;
constexpr std::size_t kRecordsToFindUnits = 200;

/// Why a row is no job to replay; empty if it is one.
std::string_view obstacle_to_replay(const JobRecord& record, const JobTimeline& times, double run) {
  const JobState state = parse_state(record[Field::state]);
  // An empty cell may be a column that the log lacks. Only None or Unknown says that there is no
  // such time.
  const bool no_start = !times.start && !record[Field::start].empty();
  const bool no_end = !times.end && !record[Field::end].empty();
  if (state == JobState::running) return "still_running";
  if (no_start && state != JobState::ended) return "never_started";
  if (run == 0 && (state == JobState::pending || state == JobState::cancelled)) {
    return "never_started";
  }
  if (no_end && state == JobState::unknown) return "still_running";
  if (!times.submit && !times.eligible) return "no_submit_time";
  if (run < 0) return "ends_before_start";
  return run == 0 ? "no_run_time" : "";
}

/// Whether a job in this state may run again under the same id.
bool ends_one_run(std::string_view state) {
  return is_word(state, "requeued") || is_word(state, "preempted") || is_word(state, "node_fail") ||
         is_word(state, "resizing");
}

bool names_an_owner(const JobRecord& record) {
  return !record[Field::user].empty() || !record[Field::partition].empty();
}

/// A held or dependent job arrives when it becomes eligible.
double arrival_of(const JobTimeline& times) {
  const double submit = times.submit.value_or(times.eligible.value_or(0));
  const double eligible = times.eligible.value_or(submit);
  return std::max(submit, std::min(eligible, times.start.value_or(eligible)));
}

/// The job's id. A spreadsheet may have turned 532209 into 532209.0 or 5.32209E+05, which is
/// undone.
std::string id_text(const JobRecord& record) {
  std::string_view text = record[Field::job_id];
  if (text.empty() || (is_cut_short(text) && !record[Field::raw_job_id].empty())) {
    text = record[Field::raw_job_id];
  }
  const auto number = text.find('.') != std::string_view::npos ? parse_number(text) : std::nullopt;
  if (number && *number == std::floor(*number)) return fmt::format("{:.0f}", *number);
  return std::string(text);
}

/// Slurm writes "None assigned" for a job that never started.
std::string_view nodes_of(const JobRecord& record) {
  const std::string_view hosts = record[Field::node_list];
  const bool is_list = hosts.find(' ') == std::string_view::npos && !is_absent(hosts);
  return is_list && !is_cut_short(hosts) ? hosts : "";
}

bool shows_gpu_type(const JobRecord& record, Field field) {
  if (field != Field::gres) return !tres_of(record, field).gpu_type.empty();
  return std::ranges::count(record[field], ':') > 1;
}

bool became_eligible(const JobRecord& record, const JobTimeline& times) {
  if (!times.eligible) return record[Field::eligible].empty();
  return !times.end || *times.eligible <= *times.end;
}

std::optional<bool> day_comes_first(const ReadOptions& options) {
  if (options.date_order.empty()) return std::nullopt;
  return options.date_order == "dmy";
}

}  // namespace

RecordConverter::RecordConverter(TraceBuilder& builder)
    : builder_(builder), times_(day_comes_first(builder.options())) {
  builder_.mark_as_accounting();
}

RecordConverter::HeldRecord::HeldRecord(const JobRecord& record)
    : original_(record), texts_(record.text) {
  for (const std::string_view value : record.values) texts_ += value;
}

JobRecord RecordConverter::HeldRecord::record() const {
  JobRecord record = original_;
  std::string_view rest = texts_;
  const auto point_anew = [&](std::string_view& text) {
    text = rest.substr(0, text.size());
    rest.remove_prefix(text.size());
  };
  point_anew(record.text);
  std::ranges::for_each(record.values, point_anew);
  return record;
}

void RecordConverter::add(JobRecord record) {
  if (is_step(record)) return builder_.skip("job_step", record.line, record.text);
  if (is_total(record)) return builder_.skip("malformed_row", record.line, record.text);
  record.dump = builder_.dump();
  if (units_ || !has_bare_duration(record)) return convert_or_hold(record);
  sample_.emplace_back(record);
  if (sample_.size() == kRecordsToFindUnits) settle_units();
}

void RecordConverter::settle_units() {
  std::vector<JobRecord> records(sample_.size());
  std::ranges::transform(sample_, records.begin(), &HeldRecord::record);
  units_ = find_duration_units(records, times_);
  for (const JobRecord& record : records) convert_or_hold(record);
  sample_.clear();
}

void RecordConverter::convert_or_hold(const JobRecord& record) {
  if (convert(record)) held_.emplace_back(record);
}

void RecordConverter::finish() {
  if (!units_) settle_units();
  times_.settle();
  for (const HeldRecord& held : held_) {
    const JobRecord record = held.record();
    if (const auto open = convert(record)) {
      throw InputError(builder_.file().name(), record.line,
                       fmt::format("the date in {} {} is ambiguous: the day or the month may come "
                                   "first; add --date-order dmy or --date-order mdy",
                                   field_name(*open), in_quotes(record[*open])));
    }
  }
  if (without_year_ > notes_.jobs_with_time_of_day()) {
    throw InputError(builder_.file().name(), first_without_year_->line, first_without_year_->cause);
  }
  notes_.write(units_.value_or(DurationUnits{}), times_.saw_clock_change(), builder_);
}

/// Steps have ids like 12.batch or 12.0, and no user, partition or limit of their own.
bool RecordConverter::is_step(const JobRecord& record) {
  const std::string_view id =
      record[record[Field::job_id].empty() ? Field::raw_job_id : Field::job_id];
  const bool has_owner = names_an_owner(record);
  const bool looks_like_step = !has_owner && record[Field::limit].empty() &&  //
                               record[Field::limit_minutes].empty();
  if (id.empty()) {
    saw_job_without_id_ = saw_job_without_id_ || !looks_like_step;
    return saw_job_without_id_ && looks_like_step;
  }
  const std::size_t dot = id.find('.');
  if (dot == std::string_view::npos) {
    if (is_cut_short(id)) return looks_like_step;
    saw_plain_id_ = saw_plain_id_ || fits_shape(id, Shape::id);
    return false;
  }
  const std::string_view step = id.substr(dot + 1);
  // Where every id has a dot, as after a spreadsheet, the dot marks no step.
  return saw_plain_id_ || !has_owner || step == "batch" || step == "extern";
}

/// A spreadsheet's row of sums has a word where the jobs above it have numbers.
bool RecordConverter::is_total(const JobRecord& record) const {
  return saw_plain_id_ && !names_an_owner(record) && record[Field::state].empty() &&
         !fits_shape(record[Field::job_id], Shape::id);
}

std::optional<Field> RecordConverter::convert(const JobRecord& record) {
  LoggedInstants instants;
  std::optional<Field> open;
  for (std::size_t i = 0; i < instants.size(); ++i) {
    const auto [status, instant] = times_.read(record[kInstantFields[i]]);
    if (status == TimeReader::Status::unreadable) {
      const std::string_view text = record[kInstantFields[i]];
      if (lacks_year(text) && without_year_++ == 0) {
        first_without_year_ =
            Error{.line = record.line,
                  .cause = fmt::format(
                      "{} {} has no year, as when SLURM_TIME_FORMAT is `relative`; run:\n  {}",
                      field_name(kInstantFields[i]), in_quotes(text), kSacctCommand)};
      }
      skip_unreadable(record, kInstantFields[i]);
      return std::nullopt;
    }
    if (status == TimeReader::Status::undecided && !open) open = kInstantFields[i];
    // Time 0 stands for "never", except in a log that counts from its first submission.
    const bool never = instant.earliest == 0 && instants[0] && instants[0]->earliest > 0;
    if (status == TimeReader::Status::known && !never) instants[i] = instant;
  }
  if (open) return open;
  if (const auto amounts = read_amounts(record)) add_job(record, instants, *amounts);
  return std::nullopt;
}

std::optional<RecordConverter::Amounts> RecordConverter::read_amounts(const JobRecord& record) {
  std::optional<Field> unreadable;
  const auto first_duration = [&](std::initializer_list<std::pair<Field, double>> sources) {
    for (const auto& [field, unit] : sources) {
      auto duration = parse_logged_duration(record[field], Seconds{unit});
      if (duration && units_ && units_->counts_hours(field) && is_short_clock(record[field]))
        *duration *= 60;
      if (!duration && field != Field::suspended) unreadable = field;
      const double seconds = duration.value_or(Seconds{0}).count();
      if (!duration || seconds > 0) return unit >= kHour ? std::round(seconds) : seconds;
    }
    return 0.0;
  };
  const auto cpus_in = [&](Field count_field, Field tres_field) {
    const auto count = parse_count(record[count_field]);
    if (!count) unreadable = count_field;
    // TRES is exact where the count may be rounded to 1.46K.
    if (count > 0U && !record[count_field].ends_with('K')) return *count;
    const std::uint64_t exact = tres_of(record, tres_field).cpus;
    const bool usable = exact > 0 && static_cast<double>(exact) <= kMostCpusOfAJob;
    return usable ? static_cast<std::uint32_t>(exact) : count.value_or(0);
  };
  const DurationUnits units = units_.value_or(DurationUnits{});
  const Amounts amounts{
      .elapsed = first_duration({{Field::elapsed_seconds, 1}, {Field::elapsed, units.elapsed}}),
      .suspended = first_duration({{Field::suspended, units.elapsed}}),
      .limit = first_duration({{Field::limit_seconds, units.limit_seconds},
                               {Field::limit_minutes, 60},
                               {Field::limit, units.limit}}),
      .cpus = std::max(cpus_in(Field::requested_cpus, Field::requested_tres),
                       cpus_in(Field::allocated_cpus, Field::allocated_tres))};
  if (!unreadable) return amounts;
  skip_unreadable(record, *unreadable);
  return std::nullopt;
}

void RecordConverter::add_job(const JobRecord& record, const LoggedInstants& instants,
                              const Amounts& amounts) {
  const std::string id = id_text(record);
  const std::int64_t number = job_id_order(pack_job_id(id).value_or(0)).first;
  const JobTimeline times = place_instants(instants, amounts.elapsed,
                                           number > previous_id_ ? previous_submit_ : std::nullopt);
  previous_id_ = number;
  previous_submit_ = times.submit;

  double run = amounts.elapsed;
  if (times.start && times.end) {
    double span = *times.end - *times.start;
    if (amounts.suspended <= span) span -= amounts.suspended;
    const bool lost_seconds = is_cut_short(record[Field::elapsed]) && std::abs(span - run) < 60;
    const bool stated = !is_absent(record[Field::elapsed]) ||  //
                        !is_absent(record[Field::elapsed_seconds]);
    // Hours and minutes lack the seconds, and a spreadsheet may have dropped whole days from them.
    const bool in_hours =
        units_ && units_->elapsed_in_hours && is_short_clock(record[Field::elapsed]);
    if (!stated || lost_seconds || in_hours) run = span;
  }
  std::string_view reason = obstacle_to_replay(record, times, run);
  if (reason.empty() && amounts.cpus == 0) reason = "no_cpus";
  if (builder_.options().keep_unfinished && (times.submit || times.eligible) &&
      (reason == "still_running" || reason == "never_started")) {
    UnfinishedJob unfinished{job_of(record, times, amounts, id)};
    if (reason == "never_started") {
      unfinished.job.recorded_wait = -1;
      unfinished.cancelled = times.end;
      unfinished.tasks = tasks_in(id);
      unfinished.was_eligible = became_eligible(record, times);
    }
    builder_.add_unfinished(unfinished);
  }
  if (builder_.options().keep_unfinished && times.start &&
      (reason == "no_run_time" || reason == "no_cpus")) {
    TraceJob job = job_of(record, times, amounts, id);
    job.run = run;
    builder_.add_unreplayable(job);
  }
  const bool timed = times.start && times.end;
  const bool is_piece =
      reason == "still_running" && timed && times.submit && run > 0 && amounts.cpus > 0;
  if (!reason.empty() && !is_piece) return builder_.skip(reason, record.line, record.text);
  if (is_piece) builder_.may_skip(reason, record.line, record.text);

  notes_.count(record, times, run + amounts.suspended);
  TraceJob job = job_of(record, times, amounts, id);
  job.run = run;
  const std::hash<std::string_view> hash;
  builder_.add(
      job, {.dump = record.dump,
            .hash = static_cast<std::uint32_t>(hash(record.text) + hash(record[Field::raw_job_id])),
            .span = static_cast<float>(timed ? *times.end - *times.start : run),
            .from_export = record.from_export,
            .requeued = ends_one_run(record[Field::state]),
            .still_running = is_piece});
}

TraceJob RecordConverter::job_of(const JobRecord& record, const JobTimeline& times,
                                 const Amounts& amounts, std::string_view id) {
  const std::string_view admin_comment = record[Field::admin_comment];
  const auto note = admin_comment.empty() ? std::nullopt : find_note(admin_comment);
  const double arrival = arrival_of(times);
  TraceJob job{.submit = arrival,
               .limit = amounts.limit,
               .id = builder_.job_id(id),
               .recorded_wait = times.start ? static_cast<float>(*times.start - arrival) : -1,
               .cpus = std::max(amounts.cpus, 1U),
               .user = builder_.user(record[Field::user]),
               .name = builder_.job_name(record[Field::name]),
               .note = note ? builder_.job_note(admin_comment) : 0,
               .nodes = builder_.node_list(nodes_of(record)),
               .preempted = is_word(record[Field::state], "preempted"),
               .requeued = is_word(record[Field::state], "requeued"),
               .other_comment = !note && !is_absent(admin_comment)};
  const SubmitLine command = commands_.read(record[Field::submit_line], record[Field::partition]);
  JobProfile profile = profile_of(record, note, command, job.cpus);
  for (const Field field : {Field::requested_tres, Field::allocated_tres, Field::gres}) {
    if (!profile.needs.gres.empty() && shows_gpu_type(record, field)) builder_.found_gpu_type();
  }
  if (is_component(job.id)) profile.kind = JobKind::heterogeneous;
  job.profile = builder_.profile(profile);
  return job;
}

void RecordConverter::skip_unreadable(const JobRecord& record, Field field) {
  builder_.skip("unreadable_value", record.line,
                fmt::format("{} is {}", field_name(field), in_quotes(record[field])));
}

}  // namespace shunt::sim
