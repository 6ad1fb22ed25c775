#include "sim_harness/logs/columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "policy_core/support/text.hpp"
#include "sim_harness/logs/values.hpp"
#include "sim_harness/logs/written_time.hpp"

namespace shunt::sim {
namespace {

struct FieldNames {
  std::string_view name;
  Shape shape;
  std::string_view in_sacct;   ///< Plain spellings, best first.
  std::string_view elsewhere;  ///< The spellings that other tools' exports use.
};

/// In the order of Field.
constexpr std::array<FieldNames, kFieldCount> kFields{{
    {"JobID", Shape::id, "jobid", "idjob jobnumber job id"},
    {"JobIDRaw", Shape::id, "jobidraw", ""},
    {"User", Shape::name, "user uid", "username userid iduser owner"},
    {"Account", Shape::name, "account", "project"},
    {"Partition", Shape::name_list, "partition", "partitionname queue"},
    {"QOS", Shape::name, "qos", ""},
    {"Cluster", Shape::name, "cluster", ""},
    {"Reservation", Shape::name, "reservation", "reservationname"},
    {"State", Shape::state, "state", "jobstate status"},
    {"Submit", Shape::instant, "submit",
     "submittime timesubmit submissiontime submitted submittedat submitdate arrival arrivaltime"},
    {"Eligible", Shape::instant, "eligible", "eligibletime timeeligible"},
    {"Start", Shape::instant, "start", "starttime timestart started startedat startdate"},
    {"End", Shape::instant, "end", "endtime timeend ended endedat enddate finishtime"},
    {"Elapsed", Shape::duration, "elapsed", "elapsedtime runtime run duration wallclockused"},
    {"ElapsedRaw", Shape::duration, "elapsedraw", "elapsedseconds runtimeseconds"},
    {"Suspended", Shape::duration, "suspended", "suspendedtime timesuspended"},
    {"Timelimit", Shape::duration, "timelimit", ""},
    {"TimelimitRaw", Shape::duration, "timelimitraw", "timelimitminutes"},
    {"TimelimitSeconds", Shape::duration, "",
     "timelimitseconds wallclockreq requestedtime reqtime limit"},
    {"ReqCPUS", Shape::count, "reqcpus", "cpusreq processorsreq requestedcpus reqprocs"},
    {"NCPUS", Shape::count, "ncpus alloccpus",
     "cpus numcpus cpusalloc allocatedcpus cores ncores numcores processors procs nprocs proccnt"},
    {"ReqNodes", Shape::count, "reqnodes", "nodesreq requestednodes"},
    {"NNodes", Shape::count, "nnodes allocnodes", "numnodes nodesalloc nodecnt nodecount"},
    {"ReqMem", Shape::memory, "reqmem", ""},
    {"ReqTRES", Shape::tres, "reqtres", ""},
    {"AllocTRES", Shape::tres, "alloctres", ""},
    {"ReqGRES", Shape::name_list, "reqgres allocgres", "gres"},
    {"GPUs", Shape::count, "", "gpus gpusreq ngpus numgpus"},
    {"Constraints", Shape::features, "constraints", "constraint features"},
    {"JobName", Shape::free_text, "jobname name", ""},
    {"Comment", Shape::free_text, "comment", ""},
    {"AdminComment", Shape::free_text, "admincomment", ""},
    {"SubmitLine", Shape::free_text, "submitline", ""},
    {"NodeList", Shape::unknown, "nodelist", ""},
}};

constexpr std::string_view kFreeTextColumns =
    "systemcomment workdir extra wckey stdout stderr stdin container command";

/// A replay does not use these, but they show where a row with stray delimiters has got to.
constexpr std::string_view kNumericColumns =
    "associd gid wckeyid qosraw dbindex exitcode derivedexitcode reservationid ntasks cputime "
    "cputimeraw systemcpu totalcpu usercpu";

/// Lower-case letters and digits, without a width as in JobName%30.
std::string plain_spelling(std::string_view name) {
  std::string plain = lower_case(name.substr(0, name.find('%')));
  std::erase_if(plain, [](char c) { return !(c >= 'a' && c <= 'z') && !(c >= '0' && c <= '9'); });
  return plain;
}

/// Where the word is in a list of words; npos if it is not.
std::size_t find_word(std::string_view list, std::string_view word) {
  if (word.empty()) return std::string_view::npos;
  std::size_t at = list.find(word);
  const auto is_whole = [&] {
    const std::size_t end = at + word.size();
    return (at == 0 || list[at - 1] == ' ') && (end == list.size() || list[end] == ' ');
  };
  while (at != std::string_view::npos && !is_whole()) at = list.find(word, at + 1);
  return at;
}

struct NameMatch {
  Field field;
  /// Of two columns for one field, that of lower rank is used. A choice in --columns has rank 0.
  std::size_t rank;
};

std::optional<NameMatch> match_name(std::string_view name) {
  std::string plain = plain_spelling(name);
  // A fixed-width header is cut to ten characters.
  if (plain == "timelimitr") plain = "timelimitraw";
  if (plain == "admincomme") plain = "admincomment";
  if (plain == "reservatio") plain = "reservation";
  for (std::size_t field = 0; field < kFieldCount; ++field) {
    std::size_t rank = 1;
    for (const std::string_view list : {kFields[field].in_sacct, kFields[field].elsewhere}) {
      const std::size_t at = find_word(list, plain);
      if (at != std::string_view::npos) return NameMatch{static_cast<Field>(field), rank + at};
      rank += list.size();
    }
  }
  return std::nullopt;
}

bool same_heading(std::string_view a, std::string_view b) {
  return a == b || (!plain_spelling(a).empty() && plain_spelling(a) == plain_spelling(b));
}

struct ChosenColumn {
  std::string_view heading;
  Field field;
};

/// A pair may be written either way round, if only that way matches the header.
std::optional<ChosenColumn> resolve_pair(const std::pair<std::string, std::string>& pair,
                                         std::span<const std::string_view> header) {
  const auto resolve = [&](std::string_view name,
                           std::string_view heading) -> std::optional<ChosenColumn> {
    const auto match = match_name(name);
    const auto found =
        std::ranges::find_if(header, [&](auto h) { return same_heading(h, heading); });
    if (!match || found == header.end()) return std::nullopt;
    return ChosenColumn{*found, match->field};
  };
  const auto usual = resolve(pair.first, pair.second);
  return usual ? usual : resolve(pair.second, pair.first);
}

/// Whether the cell is one TRES list. A repeated resource shows that two lists have run together.
bool is_tres_list(std::string_view cell) {
  std::vector<std::string_view> items = split(cell, ',');
  for (std::string_view& item : items) {
    const std::size_t equals = item.find('=');
    if (equals == std::string_view::npos) return is_cut_short(cell);
    item = item.substr(0, equals);
  }
  std::ranges::sort(items);
  return std::ranges::adjacent_find(items) == items.end();
}

bool counts_cpus(std::span<const Column> columns) {
  using enum Field;
  return has_any(columns, {requested_cpus, allocated_cpus, requested_tres, allocated_tres});
}

}  // namespace

ColumnChoice parse_column_choice(std::span<const std::string> words) {
  ColumnChoice choice;
  for (const std::string& word : words) {
    const std::size_t equals = word.find('=');
    if (equals == std::string::npos) {
      choice.in_order.push_back(word);
      continue;
    }
    const auto& [left, right] = choice.pairs.emplace_back(word.substr(0, equals),  //
                                                          word.substr(equals + 1));
    if (match_name(left) || match_name(right)) continue;
    std::vector<std::string_view> known;
    known.reserve(kFields.size());
    for (const FieldNames& field : kFields) known.push_back(field.name);
    throw std::invalid_argument(
        fmt::format("unknown column {}; {}", in_quotes(left), spelling_hint(left, known)));
  }
  if (!choice.in_order.empty() && !choice.pairs.empty()) {
    throw std::invalid_argument("give all the names in order or NAME=HEADING pairs, not both");
  }
  return choice;
}

std::vector<Column> identify_columns(std::span<const std::string_view> names,
                                     const ColumnChoice& choice) {
  std::vector<ChosenColumn> chosen;
  for (const auto& pair : choice.pairs) {
    if (const auto resolved = resolve_pair(pair, names)) chosen.push_back(*resolved);
  }
  std::vector<Column> columns;
  std::array<std::optional<std::pair<std::size_t, std::size_t>>, kFieldCount> best;
  for (const std::string_view name : names) {
    Column& column = columns.emplace_back(Column{std::string(name)});
    const auto own = std::ranges::find(chosen, name, &ChosenColumn::heading);
    const auto match = own != chosen.end() ? NameMatch{own->field, 0} : match_name(name);
    if (match) {
      const auto field = static_cast<std::size_t>(match->field);
      const std::pair candidate(match->rank, columns.size() - 1);
      best[field] = std::min(candidate, best[field].value_or(candidate));
      column.shape = kFields[field].shape;
    } else if (find_word(kFreeTextColumns, plain_spelling(name)) != std::string_view::npos) {
      column.shape = Shape::free_text;
    } else if (find_word(kNumericColumns, plain_spelling(name)) != std::string_view::npos) {
      column.shape = Shape::id;
    }
  }
  for (std::size_t field = 0; field < kFieldCount; ++field) {
    if (const auto& found = best[field]) columns[found->second].field = static_cast<Field>(field);
  }
  return columns;
}

std::optional<std::string> unmatched_heading(std::span<const Column> columns,
                                             const ColumnChoice& choice) {
  std::vector<std::string_view> header;
  for (const Column& column : columns) header.emplace_back(column.name);
  for (const auto& pair : choice.pairs) {
    if (!resolve_pair(pair, header)) return match_name(pair.first) ? pair.second : pair.first;
  }
  return std::nullopt;
}

std::string_view field_name(Field field) { return kFields[static_cast<std::size_t>(field)].name; }

bool has_sacct_name(const Column& column) {
  if (!column.field) return false;
  const std::string_view names = kFields[static_cast<std::size_t>(*column.field)].in_sacct;
  const std::string plain = plain_spelling(column.name);
  return !plain.empty() && names.find(plain) != std::string_view::npos;
}

bool has_any(std::span<const Column> columns, std::initializer_list<Field> fields) {
  return std::ranges::any_of(columns, [&](const Column& column) {
    return column.field && std::ranges::count(fields, *column.field) > 0;
  });
}

std::vector<std::string_view> missing_columns(std::span<const Column> columns) {
  using enum Field;
  std::vector<std::string_view> missing;
  if (!has_any(columns, {submit, eligible})) missing.emplace_back("Submit");
  if (!has_any(columns, {elapsed, elapsed_seconds}) &&
      !(has_any(columns, {start}) && has_any(columns, {end}))) {
    missing.emplace_back("Elapsed (or Start and End)");
  }
  if (!counts_cpus(columns)) missing.emplace_back("ReqCPUS (or NCPUS)");
  return missing;
}

std::string other_width_hint(std::span<const Column> columns) {
  if (!counts_cpus(columns)) {
    for (const auto& [word, things] : {std::pair("node", "nodes"), std::pair("gpu", "GPUs")}) {
      for (const Column& column : columns) {
        const std::string plain = plain_spelling(column.name);
        if (plain.find(word) == std::string::npos || plain.ends_with("list")) continue;
        return fmt::format(
            "To count {0} in place of CPUs, add --columns NCPUS={1}, and give each partition's {0} "
            "as its `cpus` in the configuration. ",
            things, printable(column.name));
      }
    }
  }
  return {};
}

bool fits_shape(std::string_view cell, Shape shape) {
  if (shape == Shape::free_text || shape == Shape::unknown || is_absent(cell)) return true;
  switch (shape) {
    case Shape::id:
    case Shape::memory:
      return cell[0] >= '0' && cell[0] <= '9';
    case Shape::state:
      return parse_state(cell) != JobState::unknown;
    case Shape::instant:
      return parse_spelled_number(cell) || parse_written_time(cell);
    case Shape::duration:
      return parse_logged_duration(cell, Seconds{1}).has_value();
    case Shape::count:
      return parse_count(cell).has_value();
    case Shape::tres:
      return is_tres_list(cell);
    case Shape::features:
      return cell.front() != '|' && cell.back() != '|' && cell.find('\n') == std::string_view::npos;
    default:
      return cell.find_first_of(" \n") == std::string_view::npos;
  }
}

}  // namespace shunt::sim
