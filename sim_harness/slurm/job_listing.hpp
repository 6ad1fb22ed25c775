#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "shunt/seconds.hpp"

// Jobs as squeue and sacct show them. No field that a user writes is asked for together with the
// admin comment, so no job's name or comment can pass for it. Each function throws InputError.
namespace shunt::site {

/// A job, or the tasks of an array that wait together.
struct ListedJob {
  std::string id;          ///< Such as 12, 12_3, 12_[4-100] or 12+0.
  std::string state;       ///< Such as PENDING.
  std::string partitions;  ///< With commas. Once it has started, only the one where it did.
  std::string reason;
  std::optional<Seconds> start;  ///< Unix time; while the job is pending, what Slurm expects.
  std::string reservation;
  std::string admin_comment;

  bool is_pending() const { return state == "PENDING"; }
  std::uint32_t tasks() const;
};

/// Whether the text has the form 12, 12_3 or 12+0.
bool is_job_id(std::string_view text);

/// All the cluster's jobs that have not ended.
std::vector<ListedJob> unfinished_jobs();

/// The job or all its tasks, from the controller or else from accounting. Never empty.
std::vector<ListedJob> find_job(const std::string& id);

/// What its user gave as --comment; empty if Slurm does not have it any more.
std::string user_comment_of(const std::string& id);

}  // namespace shunt::site
