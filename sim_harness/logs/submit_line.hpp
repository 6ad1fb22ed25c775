#pragma once

#include <optional>
#include <string_view>

namespace shunt::sim {

/// What the command that submitted a job shows. Slurm logs its words without their quotes.
struct SubmitLine {
  /// Empty if it named none. Nothing if it does not tell: a script may have an #SBATCH line.
  std::optional<std::string_view> partitions;
  bool opted_out = false;
  bool from_scrontab = false;
};

/// `ran_in` tells an option from a word of a wrapped command. The result points into `line`.
SubmitLine read_submit_line(std::string_view line, std::string_view ran_in);

}  // namespace shunt::sim
