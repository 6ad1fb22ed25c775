#include "sim_harness/logs/formats/swf_reader.hpp"

#include <fmt/core.h>

#include <cmath>
#include <limits>

#include "policy_core/support/encoding.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/logs/formats/swf_fields.hpp"
#include "sim_harness/logs/values.hpp"

namespace shunt::sim {
namespace {

enum SwfField : std::size_t {
  kId = 0,
  kSubmit = 1,
  kWait = 2,
  kRun = 3,
  kAllocatedCpus = 4,
  kRequestedCpus = 7,
  kLimit = 8,
  kUser = 11,
  kPartition = 15,
};

constexpr std::size_t kFewestSwfFields = kUser + 1;
constexpr double kLargestSwfNumber = 1e15;
constexpr std::size_t kMostNamedPartitions = 4096;

/// Remembers what small numbers were looked up as, since a log repeats few of them.
class NumberCache {
 public:
  template <typename LookUp>
  std::uint32_t get(const SwfFields& fields, SwfField field, LookUp look_up) {
    const auto number = fields.plain_number(field);
    if (number == -1) return 0;
    if (!number || *number >= kLargestCached) return look_up(fields.text(field));
    const auto slot = static_cast<std::size_t>(*number);
    if (slot >= positions_.size()) positions_.resize(slot + 1);
    if (positions_[slot] == 0) positions_[slot] = look_up(fields.text(field));
    return positions_[slot];
  }

 private:
  static constexpr std::int64_t kLargestCached = 1 << 20;

  std::vector<std::uint32_t> positions_;
};

class SwfReader {
 public:
  SwfReader(LineReader& lines, const SwfHeader& header, TraceBuilder& builder)
      : lines_(lines), header_(header), builder_(builder) {}

  void read() {
    while (const auto line = lines_.next()) {
      const SwfFields fields(*line);
      if (fields.count() == 0) {
        lines_.skip_blank_lines();
        continue;
      }
      const std::string_view reason =
          fields.count() < kFewestSwfFields ? "malformed_row" : read_job(fields);
      if (!reason.empty() && !is_comment(*line)) builder_.skip(reason, lines_.line_number(), *line);
    }
  }

 private:
  static bool is_comment(std::string_view line) {
    line = trim(line);
    if (line.starts_with(kUtf8Mark)) line.remove_prefix(kUtf8Mark.size());
    return line.starts_with(';') || line.starts_with('#') || is_code_fence(line);
  }

  /// NaN if the field is not a number.
  [[gnu::always_inline]] static double number(const SwfFields& fields, SwfField field) {
    const auto plain = fields.plain_number(field);
    return plain ? static_cast<double>(*plain) : spelled_number(fields.text(field));
  }

  static double spelled_number(std::string_view text) {
    const auto value = parse_spelled_number(text);
    if (value && std::abs(*value) <= kLargestSwfNumber) return *value;
    return std::numeric_limits<double>::quiet_NaN();
  }

  /// Returns why the row is left out, if it is.
  std::string_view read_job(const SwfFields& fields) {
    const double id = number(fields, kId);
    const double submit = number(fields, kSubmit);
    const double wait = number(fields, kWait);
    const double run = number(fields, kRun);
    const double limit = number(fields, kLimit);
    double cpus = number(fields, kRequestedCpus);
    if (cpus <= 0) cpus = number(fields, kAllocatedCpus);
    if (std::isnan(id + submit + wait + run + limit + cpus) || cpus > kMostCpusOfAJob) {
      return "unreadable_value";
    }
    if (run <= 0) return "no_run_time";
    if (cpus < 1) return "no_cpus";
    if (submit < 0) return "no_submit_time";
    const auto user = [&](std::string_view name) { return builder_.user(name); };
    const auto profile = [&](std::string_view partition) {
      const auto named = header_.partition_names.find(partition);
      return builder_.profile(
          {named != header_.partition_names.end() ? named->second : std::string(partition)});
    };
    builder_.add(
        {.submit = submit,
         .run = run,
         .limit = std::max(0.0, limit),
         .id = id >= 0 ? static_cast<std::int64_t>(id) : builder_.job_id({}),
         .recorded_wait = static_cast<float>(wait),
         .cpus = static_cast<std::uint32_t>(cpus),
         .user = users_.get(fields, kUser, user),
         .profile = fields.count() > kPartition ? profiles_.get(fields, kPartition, profile) : 0});
    return {};
  }

  LineReader& lines_;
  const SwfHeader& header_;
  TraceBuilder& builder_;
  NumberCache users_;
  NumberCache profiles_;
};

std::string_view take_word(std::string_view& text) {
  text = trim(text);
  const std::string_view word = text.substr(0, text.find_first_of(" \t"));
  text.remove_prefix(word.size());
  return word;
}

}  // namespace

void read_swf_comment(std::string_view line, SwfHeader& header) {
  const std::size_t colon = line.find(':');
  if (colon == std::string_view::npos) return;
  const std::string key = lower_case(trim(line.substr(0, colon).substr(1)));
  std::string_view rest = line.substr(colon + 1);
  const std::string_view word = take_word(rest);
  const auto number = parse_number(word);
  if (!number || *number < 0 || *number > kLargestSwfNumber) return;
  if (key == "unixstarttime") header.unix_start_time = number;
  if (key == "partition" && header.partition_names.size() < kMostNamedPartitions) {
    const std::string_view name = take_word(rest);
    if (!name.empty()) header.partition_names.emplace(word, name);
  }
  if (*number < 1 || *number > kMostCpusOfAJob) return;
  if (key == "maxprocs") header.cpus = static_cast<std::uint32_t>(*number);
  if (key == "maxnodes") header.nodes = static_cast<std::uint32_t>(*number);
}

bool is_swf_row(std::string_view line) {
  const SwfFields fields(line);
  if (fields.count() < kFewestSwfFields) return false;
  for (std::size_t field = 0; field <= kLimit; ++field) {
    if (!parse_spelled_number(fields.text(field))) return false;
  }
  return true;
}

void read_swf(LineReader& lines, const SwfHeader& header, TraceBuilder& builder) {
  if (const auto cpus = header.cpus ? header.cpus : header.nodes) builder.set_machine_cpus(*cpus);
  SwfReader(lines, header, builder).read();
}

}  // namespace shunt::sim
