#include "sim_harness/logs/formats/sacct_json_reader.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "policy_core/support/encoding.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/logs/formats/sacct_json_job.hpp"
#include "sim_harness/logs/record_converter.hpp"

namespace shunt::sim {
namespace {

constexpr std::size_t kDeepestJson = 64;
constexpr std::size_t kLongestJsonKey = 64;
constexpr std::string_view kJsonBlanks = " \t\r\n";

/// The file's bytes for the parser. Slurm copies a job's name into JSON whatever its encoding, so
/// they are repaired on the way.
class JsonInput {
 public:
  struct Iterator {
    using iterator_category = std::input_iterator_tag;
    using value_type = char;
    using difference_type = std::ptrdiff_t;
    using pointer = const char*;
    using reference = char;

    JsonInput* input = nullptr;

    char operator*() const { return input->rest_.front(); }
    Iterator& operator++() {
      input->advance();
      return *this;
    }
    /// Only ever compared with the end.
    bool operator==(const Iterator& /*end*/) const { return input->at_end(); }
  };

  explicit JsonInput(LineReader& lines) : lines_(lines), line_(lines.line_number() + 1) {}

  bool has_another_document() {
    while (!at_end() && kJsonBlanks.find(rest_.front()) != std::string_view::npos) advance();
    return !at_end() && !is_code_fence(rest_);
  }

  std::size_t line() const { return line_; }
  void value_ended() { bytes_in_value_ = 0; }
  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(lines_.name(), line_, cause);
  }

 private:
  void advance() {
    line_ += rest_.front() == '\n' ? 1 : 0;
    rest_.remove_prefix(1);
  }

  bool at_end() { return rest_.empty() && !refill(); }

  bool refill() {
    if (bytes_in_value_ > kLongestLine) fail("a value is longer than the limit of 16 MiB");
    rest_ = lines_.next_piece();
    bytes_in_value_ += rest_.size();
    if (std::ranges::any_of(rest_, [](char byte) { return (byte & 0x80) != 0; })) {
      repaired_ = repair_utf8(rest_);
      rest_ = repaired_;
    }
    return !rest_.empty();
  }

  LineReader& lines_;
  std::string_view rest_;
  std::string repaired_;
  std::size_t line_;
  std::size_t bytes_in_value_ = 0;
};

/// Receives nlohmann::json's SAX events.
class JsonEvents {
 public:
  using Json = nlohmann::json;

  JsonEvents(JsonInput& input, RecordConverter& converter) : input_(input), converter_(converter) {}

  bool null() { return value(""); }
  bool boolean(bool truth) { return value(truth ? "true" : "false"); }
  bool number_integer(Json::number_integer_t number) { return value(std::to_string(number)); }
  bool number_unsigned(Json::number_unsigned_t number) { return value(std::to_string(number)); }
  bool number_float(double number, const std::string& /*text*/) {
    return value(fmt::format("{}", number));
  }
  bool string(std::string& text) { return value(text); }
  static bool binary(Json::binary_t& /*bytes*/) { return true; }

  bool start_object(std::size_t /*size*/) {
    open();
    if (at_job()) job_line_ = input_.line();
    return true;
  }

  bool key(std::string& name) {
    input_.value_ended();
    path_.resize(parents_.back());
    path_.append(path_.empty() ? "" : "/").append(name, 0, kLongestJsonKey);
    return true;
  }

  bool end_object() {
    close();
    if (!at_job()) {
      if (is_wanted()) job_.end_object(path_in_job());
    } else if (!job_.empty()) {
      JobRecord record = job_.record();
      record.line = job_line_;
      converter_.add(record);
      columns_ |= job_.columns();
      job_.clear();
      ++jobs_;
    }
    return true;
  }

  bool start_array(std::size_t /*size*/) { return open(); }
  bool end_array() { return close(); }

  [[noreturn]] bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                                const Json::exception& error) {
    std::string_view cause = error.what();
    if (const std::size_t dash = cause.find(" - "); dash != std::string_view::npos) {
      cause.remove_prefix(dash + 3);
    }
    input_.fail("not valid JSON: " +
                printable(cause.substr(0, cause.find("; last read")).substr(0, 200)));
  }

  std::size_t jobs() const { return jobs_; }
  const std::bitset<kFieldCount>& columns() const { return columns_; }
  const std::string& reported_error() const { return reported_error_; }

 private:
  bool open() {
    if (parents_.size() == kDeepestJson) {
      input_.fail(fmt::format("nested deeper than the limit of {} levels", kDeepestJson));
    }
    parents_.push_back(path_.size());
    return true;
  }

  bool close() {
    path_.resize(parents_.back());
    parents_.pop_back();
    return true;
  }

  bool at_job() const { return path_.empty() || path_ == "jobs"; }
  std::string_view path_in_job() const {
    return std::string_view(path_).substr(path_.starts_with("jobs/") ? 5 : 0);
  }
  /// False inside a job's steps, which make up most of a dump and are not used.
  bool is_wanted() const { return !path_in_job().starts_with("steps"); }

  bool value(std::string_view text) {
    input_.value_ended();
    if (is_wanted()) job_.take_value(path_in_job(), text);
    if (reported_error_.empty() && (path_ == "errors/description" || path_ == "errors/error")) {
      reported_error_ = text;
    }
    return true;
  }

  JsonInput& input_;
  RecordConverter& converter_;
  std::string path_;
  std::vector<std::size_t> parents_;  ///< The length of the path at each open object and list.
  SacctJsonJob job_;
  std::bitset<kFieldCount> columns_;
  std::size_t job_line_ = 0;
  std::size_t jobs_ = 0;
  std::string reported_error_;
};

}  // namespace

bool starts_json(std::string_view text) {
  const std::size_t first = text.find_first_not_of(kJsonBlanks);
  if (first == std::string_view::npos) return false;
  if (text[first] != '[') return text[first] == '{';
  const std::size_t second = text.find_first_not_of(kJsonBlanks, first + 1);
  return second != std::string_view::npos &&
         std::string_view("{[]").find(text[second]) != std::string_view::npos;
}

void read_sacct_json(LineReader& lines, TraceBuilder& builder) {
  RecordConverter converter(builder);
  JsonInput input(lines);
  JsonEvents events(input, converter);
  while (input.has_another_document()) {
    const std::size_t before = events.jobs();
    nlohmann::json::sax_parse(JsonInput::Iterator{&input}, JsonInput::Iterator{}, &events,
                              nlohmann::json::input_format_t::json, /*strict=*/false,
                              /*ignore_comments=*/true);
    // A document of one job is a line of a stream, not a dump.
    if (events.jobs() > before + 1) builder.begin_dump();
  }
  builder.found_columns(events.columns());
  converter.finish();
  if (events.reported_error().empty()) return;
  const std::string report = "sacct reported an error: " + in_quotes(events.reported_error());
  if (events.jobs() == 0) throw InputError(lines.name(), 0, report);
  builder.note(report);
}

}  // namespace shunt::sim
