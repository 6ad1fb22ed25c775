#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace shunt::sim {

/// What an accounting log can say about a job. columns.cpp has their names.
enum class Field : std::uint8_t {
  job_id,
  raw_job_id,
  user,
  account,
  partition,
  qos,
  cluster,
  reservation,
  state,
  submit,
  eligible,
  start,
  end,
  elapsed,
  elapsed_seconds,
  suspended,
  limit,
  limit_minutes,
  limit_seconds,
  requested_cpus,
  allocated_cpus,
  requested_nodes,
  allocated_nodes,
  memory,
  requested_tres,
  allocated_tres,
  gres,
  gpus,
  constraints,
  name,
  comment,
  admin_comment,
  submit_line,
  node_list,
};

inline constexpr std::size_t kFieldCount = static_cast<std::size_t>(Field::node_list) + 1;

/// One row of an accounting log, still as text. What the log does not have is empty.
struct JobRecord {
  std::array<std::string_view, kFieldCount> values;
  std::size_t line = 0;
  std::string_view text;     ///< Shown to the user if it is left out.
  std::uint32_t dump = 0;    ///< Which run of sacct it came from, as far as a header shows.
  bool from_export = false;  ///< Its headings are not Slurm's, so tasks may share an id.

  std::string_view& operator[](Field field) { return values[static_cast<std::size_t>(field)]; }
  std::string_view operator[](Field field) const { return values[static_cast<std::size_t>(field)]; }
};

}  // namespace shunt::sim
