#include "sim_harness/slurm/scontrol_output.hpp"

#include <algorithm>
#include <utility>

#include "policy_core/support/text.hpp"
#include "sim_harness/slurm/words.hpp"

namespace shunt::site {
namespace {

constexpr std::string_view kConfigHeading = "Configuration data as of";

/// Whether the key's value is free text. Slurm prints such values unquoted, after all that Shunt
/// needs of a record, and they may span lines.
bool begins_free_text(std::string_view key) {
  return key == "reason" || key == "comment" || key == "extra";
}

/// Whether the record has a key that every real record has. A line of free text that only begins
/// like a record has none.
bool is_complete(const SlurmRecord& record) {
  return !record.text({"cputot", "totalnodes", "totalcpus", "starttime"}).empty();
}

class ScontrolReader {
 public:
  ScontrolReader(const std::string& file, std::vector<SlurmRecord>& records, SlurmValues& settings)
      : file_(file), records_(records), settings_(settings) {}

  void read_line(std::string_view line, std::size_t number) {
    const std::size_t indent = line.find_first_not_of(kSpaces);
    line = trim(line);
    // A file saved with doubled line ends has blank lines within its records.
    if (line.starts_with(kConfigHeading) || (line.empty() && after_free_text_)) return end_record();
    if (line.empty()) return;
    if (after_free_text_ && indent > indent_) return;

    std::string_view rest = line;
    const std::string key = lower_case(take_until(rest, " \t="));
    if (const auto kind = kind_begun_by(key); kind && rest.starts_with('=')) {
      end_record();
      rest.remove_prefix(1);
      record_ = {*kind, std::string(take_until(rest, kSpaces)), {}, file_, number};
      indent_ = indent;
      doubtful_ = std::exchange(after_free_text_, false);
      read_pairs(rest);
    } else if (rest.starts_with(' ') && (trim(rest).starts_with("= ") || trim(rest) == "=")) {
      // `scontrol show config` has one setting to a line, with blanks around the '='.
      const std::string_view value = trim(trim(rest).substr(1));
      if (!record_ || !after_free_text_) settings_[key] = is_null(value) ? "" : value;
    } else if (record_ && !after_free_text_) {
      read_pairs(line);
    }
  }

  void end_record() {
    if (!record_) return;
    if (!doubtful_ || is_complete(*record_)) {
      records_.push_back(std::move(*record_));
    } else {
      after_free_text_ = true;
    }
    record_.reset();
  }

 private:
  static bool is_null(std::string_view value) { return value == "(null)" || value == "N/A"; }

  void read_pairs(std::string_view line) {
    while (!(line = trim(line)).empty()) {
      std::string_view value = take_until(line, kSpaces);
      const std::string key = lower_case(take_until(value, "="));
      if (value.empty()) continue;
      value.remove_prefix(1);
      if (begins_free_text(key)) {
        after_free_text_ = true;
        return;
      }
      if (key == "os") {
        line.remove_prefix(std::min(line.size(), line.find(" RealMemory=")));
      } else if (!is_null(value)) {
        record_->values.emplace(key == "shared" ? "oversubscribe" : key, value);
      }
    }
  }

  const std::string& file_;
  std::vector<SlurmRecord>& records_;
  SlurmValues& settings_;
  std::optional<SlurmRecord> record_;
  std::size_t indent_ = 0;        ///< Of the last record's first line.
  bool after_free_text_ = false;  ///< Until the next record begins.
  bool doubtful_ = false;         ///< The record began where free text might have gone on.
};

}  // namespace

bool is_scontrol_output(std::string_view text) {
  return std::ranges::any_of(split(text, '\n'), [](std::string_view line) {
    line = trim(take_until(line, "#\""));
    return line.starts_with(kConfigHeading) || line.starts_with("ReservationName=") ||
           line.find(" TotalNodes=") != std::string_view::npos ||
           line.find(" CPUTot=") != std::string_view::npos || line.starts_with("CPUTot=");
  });
}

void read_scontrol_output(std::string_view text, const std::string& file,
                          std::vector<SlurmRecord>& records, SlurmValues& settings) {
  ScontrolReader reader(file, records, settings);
  std::size_t number = 0;
  for (const std::string_view line : split(text, '\n')) reader.read_line(line, ++number);
  reader.end_record();
}

}  // namespace shunt::site
