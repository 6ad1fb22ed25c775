#include "sim_harness/logs/formats/jobcomp_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "policy_core/support/encoding.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/logs/record_converter.hpp"

namespace shunt::sim {
namespace {

constexpr std::array<std::pair<std::string_view, Field>, 18> kJobcompKeys{{
    {"JobId", Field::job_id},
    {"UserId", Field::user},
    {"JobState", Field::state},
    {"Partition", Field::partition},
    {"TimeLimit", Field::limit_minutes},
    {"StartTime", Field::start},
    {"EndTime", Field::end},
    {"NodeList", Field::node_list},
    {"NodeCnt", Field::allocated_nodes},
    {"ProcCnt", Field::allocated_cpus},
    {"ReservationName", Field::reservation},
    {"Tres", Field::requested_tres},
    {"Gres", Field::gres},
    {"Account", Field::account},
    {"QOS", Field::qos},
    {"Cluster", Field::cluster},
    {"SubmitTime", Field::submit},
    {"EligibleTime", Field::eligible},
}};

/// One job's Key=Value pairs. Nothing is quoted, and users choose Name and WorkDir, so each of
/// these runs up to the last occurrence of the key that Slurm writes next.
class JobcompRow {
 public:
  explicit JobcompRow(std::string_view text) {
    using Keys = std::pair<std::string_view, std::string_view>;
    constexpr std::string_view kName = " Name=";
    for (const auto& [free_key, next_key] :
         {Keys(kName, " JobState="), Keys(" WorkDir=", " ReservationName=")}) {
      const std::size_t first = text.find(free_key);
      const std::size_t end = text.rfind(next_key);
      if (first == std::string_view::npos || end == std::string_view::npos || end < first) continue;
      read_pairs(text.substr(0, first));
      if (const std::string_view pair = text.substr(first, end - first); pair.starts_with(kName)) {
        record_[Field::name] = pair.substr(kName.size());
      }
      text.remove_prefix(end);
    }
    read_pairs(text);
    record_[Field::user] = record_[Field::user].substr(0, record_[Field::user].find('('));
  }

  bool is_whole() const { return !record_[Field::state].empty() && has_submit_; }
  const JobRecord& record() const { return record_; }

  /// The job's id as sacct would write it, such as 12_3 for an array task or 12+1 for a component.
  std::string full_id() const {
    if (parent_.empty() || position_.empty()) return std::string(record_[Field::job_id]);
    return fmt::format("{}{}{}", parent_, mark_, position_);
  }

 private:
  void read_pairs(std::string_view text) {
    for (const std::string_view word : split(text, ' ')) {
      const std::size_t equals = word.find('=');
      if (equals == std::string_view::npos) continue;
      const std::string_view key = word.substr(0, equals);
      const std::string_view value = trim(word.substr(equals + 1));
      const auto* known =
          std::ranges::find(kJobcompKeys, key, [](auto& pair) { return pair.first; });
      if (known != kJobcompKeys.end()) record_[known->second] = value;
      has_submit_ = has_submit_ || key == "SubmitTime";
      if (key == "ArrayJobId" || key == "HetJobId") parent_ = value;
      if (key == "ArrayTaskId" || key == "HetJobOffset") position_ = value;
      if (key == "HetJobId") mark_ = '+';
    }
  }

  JobRecord record_;
  bool has_submit_ = false;
  std::string_view parent_;
  std::string_view position_;
  char mark_ = '_';
};

}  // namespace

bool is_jobcomp_row(std::string_view line) { return trim(line).starts_with("JobId="); }

void read_jobcomp(LineReader& lines, TraceBuilder& builder) {
  constexpr std::size_t kLongestRow = 1U << 16U;
  constexpr std::size_t kMostLines = 200;
  RecordConverter converter(builder);
  for (const auto& [key, field] : kJobcompKeys) builder.found_column(field);
  builder.found_column(Field::name);
  std::string row;  // Kept while a line break in a name leaves it unfinished.
  std::size_t first_line = 0;
  const auto give_up = [&] {
    const bool too_old = row.find(" WorkDir=") != std::string::npos &&
                         row.find(" ReservationName=") == std::string::npos;
    if (!row.empty()) builder.skip(too_old ? "no_submit_time" : "malformed_row", first_line, row);
    row.clear();
  };
  while (const auto line = lines.next()) {
    const bool too_long = row.size() > kLongestRow || lines.line_number() > first_line + kMostLines;
    if (too_long || is_jobcomp_row(*line)) give_up();
    if (trim(*line).empty() || is_code_fence(*line)) {
      lines.skip_blank_lines();
      continue;
    }
    if (row.empty()) first_line = lines.line_number();
    row.append(row.empty() ? "" : "\n").append(*line);
    const JobcompRow parsed(row);
    if (!is_jobcomp_row(row)) {
      give_up();
    } else if (parsed.is_whole()) {
      JobRecord record = parsed.record();
      const std::string id = parsed.full_id();
      record[Field::job_id] = id;
      record.line = first_line;
      record.text = row;
      converter.add(record);
      row.clear();
    }
  }
  give_up();
  converter.finish();
}

}  // namespace shunt::sim
