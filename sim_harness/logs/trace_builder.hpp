#pragma once

#include <unordered_map>

#include "sim_harness/logs/bytes/line_reader.hpp"
#include "sim_harness/logs/read_options.hpp"
#include "sim_harness/logs/repeated_rows.hpp"

namespace shunt::sim {

/// Collects the rows of one or more files. Every row goes to add() or to skip().
class TraceBuilder {
 public:
  explicit TraceBuilder(const ReadOptions& options) : options_(options) {}

  /// `file` must live until end_file().
  void begin_file(const LineReader& file);
  /// `epoch` is the Unix time of this file's time 0, if it is known.
  void end_file(std::optional<double> epoch);
  /// One file may hold several runs of sacct.
  void begin_dump() { ++dump_; }
  std::uint32_t dump() const { return dump_; }
  Trace finish();

  [[gnu::always_inline]] void add(const TraceJob& job) {
    if (trace_.jobs.size() == trace_.jobs.capacity()) make_room();
    trace_.jobs.push_back(job);
    count_row();
  }
  /// For a row of accounting, which may repeat or continue another.
  void add(const TraceJob& job, const RowOrigin& origin) {
    origins_.push_back(origin);
    add(job);
  }
  void add_unfinished(const UnfinishedJob& job) { trace_.unfinished.push_back(job); }
  void add_unreplayable(const TraceJob& job) { trace_.unreplayable.push_back(job); }
  /// `example` is the row, or what is wrong with it.
  void skip(std::string_view reason, std::size_t line, std::string_view example);
  /// Keeps the example for a row that only finish() can decide about.
  void may_skip(std::string_view reason, std::size_t line, std::string_view example);
  /// Tells the user something about the current file.
  void note(std::string_view text);

  std::int64_t job_id(std::string_view text);
  std::uint32_t user(std::string_view name) { return users_.position(name, trace_.users); }
  std::uint32_t job_name(std::string_view name) { return names_.position(name, trace_.names); }
  std::uint32_t job_note(std::string_view text) { return notes_.position(text, trace_.job_notes); }
  std::uint32_t node_list(std::string_view hosts) {
    return node_lists_.position(hosts, trace_.node_lists);
  }
  std::uint32_t profile(const JobProfile& profile);

  void found_column(Field field) { trace_.columns.set(static_cast<std::size_t>(field)); }
  void found_columns(const std::bitset<kFieldCount>& fields) { trace_.columns |= fields; }
  void found_gpu_type() { trace_.names_gpu_types = true; }
  void set_machine_cpus(std::uint32_t cpus);
  /// Slurm's records name partitions, may come in any order and may repeat.
  void mark_as_accounting() {
    trace_.names_partitions = true;
    fill_origins();
  }

  const ReadOptions& options() const { return options_; }
  const LineReader& file() const { return *file_; }

 private:
  static constexpr std::size_t kRowsPerProgressCall = 1U << 14U;

  /// Keeps each text of a list once. The first of the list is the empty one.
  class TextIndex {
   public:
    std::uint32_t position(std::string_view text, std::vector<std::string>& list);

   private:
    std::unordered_multimap<std::size_t, std::uint32_t> by_hash_;
  };

  void count_row() {
    if (++trace_.rows_read % kRowsPerProgressCall == 0 && options_.progress) {
      options_.progress(trace_.rows_read, file_->fraction_read());
    }
  }
  std::string locate(std::size_t line, std::string_view example) const;
  void make_room();
  void fill_origins();
  void drop_finished_later();

  const ReadOptions& options_;
  Trace trace_;
  const LineReader* file_ = nullptr;
  std::size_t first_of_file_ = 0;
  std::uint32_t dump_ = 0;
  std::vector<RowOrigin> origins_;  ///< Parallel to the jobs, from the first file of accounting.
  TextIndex users_;
  TextIndex names_;
  TextIndex notes_;
  TextIndex node_lists_;
  std::unordered_map<std::string, std::int64_t> labels_;
  std::unordered_multimap<std::size_t, std::uint32_t> profiles_by_hash_;
};

}  // namespace shunt::sim
