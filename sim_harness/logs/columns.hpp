#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "sim_harness/logs/job_record.hpp"

namespace shunt::sim {

/// What a column's cells look like.
enum class Shape : std::uint8_t {
  id,
  name,
  name_list,
  state,
  instant,
  duration,
  count,
  memory,
  tres,
  features,
  free_text,  ///< Users choose it, so it may hold separators and line breaks.
  unknown,
};

struct Column {
  std::string name;
  Shape shape = Shape::unknown;
  std::optional<Field> field;  ///< Nothing if a replay does not use the column.
};

/// The user's --columns: either all the names in order, or pairs such as Submit=queued_at.
struct ColumnChoice {
  std::vector<std::string> in_order;
  std::vector<std::pair<std::string, std::string>> pairs;
};

/// Throws std::invalid_argument.
ColumnChoice parse_column_choice(std::span<const std::string> words);

/// Finds the field that each heading stands for. Letter case, spaces and punctuation do not count.
/// Each field goes to at most one column.
std::vector<Column> identify_columns(std::span<const std::string_view> names,
                                     const ColumnChoice& choice);

/// The first heading in the user's pairs that no column has.
std::optional<std::string> unmatched_heading(std::span<const Column> columns,
                                             const ColumnChoice& choice);

/// sacct's name for it, where it has one.
std::string_view field_name(Field field);
/// Whether the column goes by one of sacct's names, so that its meaning is not a guess.
bool has_sacct_name(const Column& column);

bool has_any(std::span<const Column> columns, std::initializer_list<Field> fields);
/// The names of the columns without which nothing can be replayed.
std::vector<std::string_view> missing_columns(std::span<const Column> columns);

/// For a table that counts nodes or GPUs but no CPUs, a sentence on how to use that; else empty.
std::string other_width_hint(std::span<const Column> columns);

/// Whether a trimmed cell could be a value of this shape.
bool fits_shape(std::string_view cell, Shape shape);

/// The command that makes a full log. No two columns of free text are neighbours, so that a `|` in
/// one cannot be taken for the start of the next.
inline constexpr std::string_view kSacctCommand =
    "SLURM_TIME_FORMAT=%s sacct --allusers --allocations --duplicates --parsable2 --noconvert "
    "--starttime=now-90days --format=JobID,User,Account,Partition,QOS,Reservation,Constraints,"
    "State,AdminComment,Submit,Eligible,Start,End,Comment,Elapsed,Timelimit,JobName,ReqCPUS,NCPUS,"
    "NNodes,NodeList,ReqMem,ReqTRES,SubmitLine";
/// The value of --format in kSacctCommand.
inline constexpr std::string_view kSacctColumns =
    kSacctCommand.substr(kSacctCommand.rfind('=') + 1);

}  // namespace shunt::sim
