#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>

#include "shunt/job_needs.hpp"

namespace shunt::sim {

/// What the command that submitted a job shows. A script's #SBATCH lines, variables such as
/// SBATCH_PARTITION and a site's Lua script leave no trace in it, so its silence proves nothing.
struct SubmitLine {
  std::optional<std::string_view> partitions;
  std::string_view reservation;
  /// What its options say about the nodes that suit the job. Null if the command is not known.
  const JobNeeds* needs = nullptr;
  bool opted_out = false;
  bool opted_in = false;
  bool from_scrontab = false;
};

/// Reads SubmitLine, in which Slurm logs a command's words without their quotes.
class SubmitLineReader {
 public:
  /// `ran_in` tells an option from a word of a wrapped command. The result points into `line`, and
  /// is valid until the next call.
  SubmitLine read(std::string_view line, std::string_view ran_in);

 private:
  std::vector<std::string_view> words_;
  /// A cache of needs by options, since most jobs repeat the options of others.
  std::unordered_map<std::string, JobNeeds> known_;
};

}  // namespace shunt::sim
