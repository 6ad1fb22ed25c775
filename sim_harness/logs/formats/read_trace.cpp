#include "sim_harness/logs/formats/read_trace.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "policy_core/support/encoding.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/logs/formats/jobcomp_reader.hpp"
#include "sim_harness/logs/formats/sacct_json_reader.hpp"
#include "sim_harness/logs/formats/swf_reader.hpp"
#include "sim_harness/logs/formats/table_reader.hpp"
#include "sim_harness/logs/tables/fixed_width_splitter.hpp"

namespace shunt::sim {
namespace {

/// How many lines of titles and the like may stand above the first that is recognised.
constexpr std::size_t kMostTitleLines = 50;
constexpr double kUnixEpoch = 0;

/// Reads down one file until a line shows its format, and hands the rest to that format's reader.
class FormatDetector {
 public:
  FormatDetector(LineReader& lines, const LayoutFinder& finder, TraceBuilder& builder)
      : lines_(lines), finder_(finder), builder_(builder) {}

  /// Returns the Unix time of the file's time 0, if it is known.
  std::optional<double> read() {
    while (titles_.size() <= kMostTitleLines) {
      lines_.skip_blank_lines();
      if (starts_json(lines_.peek().substr(0, kJsonLookAhead))) {
        read_sacct_json(lines_, builder_);
        return kUnixEpoch;
      }
      const auto line = lines_.next();
      if (!line) break;
      const std::string_view text = trim(*line);
      if (text.empty() || is_code_fence(text)) continue;
      if (text.starts_with(';') && std::ranges::count(text, ';') < 4) {
        read_swf_comment(text, swf_header_);
      } else if (is_jobcomp_row(text)) {
        start_at_this_row();
        read_jobcomp(lines_, builder_);
        return kUnixEpoch;
      } else if (!finder_.has_all_names() && is_swf_row(*line)) {
        start_at_this_row();
        read_swf(lines_, swf_header_, builder_);
        return swf_header_.unix_start_time;
      } else if (auto layout = find_table(*line)) {
        read_table(lines_, std::move(*layout), finder_, builder_);
        return kUnixEpoch;
      }
    }
    refuse();
  }

 private:
  static constexpr std::size_t kJsonLookAhead = 256;

  struct Line {
    std::size_t number;
    std::string text;
  };

  /// In a format without a header, whatever stands above the first row is a damaged row.
  void start_at_this_row() {
    lines_.put_back();
    for (const auto& [number, text] : titles_) {
      const bool comment = trim(text).starts_with('#') || trim(text).starts_with(';');
      if (!comment) builder_.skip("malformed_row", number, text);
    }
  }

  std::optional<TableLayout> find_table(std::string_view line) {
    if (finder_.has_all_names()) {
      if (auto layout = finder_.from_row(line)) {
        // The user's names replace a header, if there is one.
        if (!titles_.empty() && !has_digit(titles_.back().text)) titles_.pop_back();
        start_at_this_row();
        return layout;
      }
    }
    const Line header{lines_.line_number(), std::string(line)};
    std::optional<TableLayout> layout;
    const auto next =
        starts_json(lines_.peek().substr(0, kJsonLookAhead)) ? std::nullopt : lines_.next();
    if (next && is_rule(*next)) {
      layout = finder_.from_rule(header.text, *next);
    } else {
      if (next) lines_.put_back();
      if (!finder_.has_all_names()) layout = finder_.from_header(header.text);
    }
    if (layout && missing_columns(layout->columns).empty()) {
      check_pairs(*layout, header);
      if (!titles_.empty()) {
        builder_.note(
            fmt::format("the table starts at line {}; what is above is not read", header.number));
      }
      return layout;
    }
    if (layout && layout->fields_found() > closest_.fields_found()) {
      closest_ = std::move(*layout);
      closest_line_ = header.number;
    }
    titles_.push_back(header);
    return std::nullopt;
  }

  static bool has_digit(std::string_view text) {
    return text.find_first_of("0123456789") != std::string_view::npos;
  }

  void check_pairs(const TableLayout& layout, const Line& header) const {
    if (const auto unmatched = unmatched_heading(layout.columns, finder_.choice())) {
      std::vector<std::string_view> headings;
      for (const Column& column : layout.columns) headings.emplace_back(column.name);
      throw InputError(lines_.name(), header.number,
                       fmt::format("--columns: there is no column {}; {}", in_quotes(*unmatched),
                                   spelling_hint(*unmatched, headings)));
    }
  }

  [[noreturn]] void refuse() const {
    const std::string sacct = fmt::format("To get a log from Slurm, run:\n  {}", kSacctCommand);
    const std::string& name = lines_.name();
    if (titles_.empty()) throw InputError(name, 0, "the log is empty: it has no jobs. " + sacct);
    const auto& [number, text] = titles_.front();
    if (finder_.has_all_names()) {
      throw InputError(
          name, number,
          fmt::format("no row fits the {} names given with --columns; the first is {}. {}",
                      finder_.choice().in_order.size(), in_quotes(text), sacct));
    }
    if (closest_.fields_found() >= 2) {
      check_pairs(closest_, {closest_line_, {}});
      throw InputError(name, closest_line_,
                       fmt::format("missing columns: {}. If the log has them under other headings, "
                                   "name those, as in --columns Submit=queued_at. {}{}",
                                   join(missing_columns(closest_.columns), ", "),
                                   other_width_hint(closest_.columns), sacct));
    }
    throw InputError(
        name, number,
        fmt::format("{} is neither a known header nor a row of SWF or jobcomp. For a table without "
                    "sacct's header, name its columns in order, as in "
                    "--columns JobID,User,Submit,Elapsed,Timelimit,NCPUS. {}",
                    in_quotes(text), sacct));
  }

  LineReader& lines_;
  const LayoutFinder& finder_;
  TraceBuilder& builder_;
  SwfHeader swf_header_;
  std::vector<Line> titles_;
  TableLayout closest_;  ///< The header that lacks the least.
  std::size_t closest_line_ = 0;
};

void read_one(std::unique_ptr<ByteSource> stored, const std::string& name,
              const LayoutFinder& finder, TraceBuilder& builder) {
  LineReader lines(std::move(stored), name);
  builder.begin_file(lines);
  builder.end_file(FormatDetector(lines, finder, builder).read());
}

}  // namespace

Trace read_trace(const std::vector<std::string>& paths, const ReadOptions& options) {
  const LayoutFinder finder(options);
  TraceBuilder builder(options);
  for (const std::string& path : paths) {
    read_one(open_input(path), input_name(path), finder, builder);
  }
  return builder.finish();
}

Trace parse_trace(std::string_view bytes, const std::string& name, const ReadOptions& options) {
  TraceBuilder builder(options);
  read_one(memory_input(bytes), name, LayoutFinder(options), builder);
  return builder.finish();
}

}  // namespace shunt::sim
