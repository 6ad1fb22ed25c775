#include "sim_harness/slurm/job_listing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/logs/job_id.hpp"
#include "sim_harness/slurm/scontrol.hpp"
#include "sim_harness/slurm/words.hpp"

namespace shunt::site {
namespace {

constexpr std::string_view kAfterField = "\x1f";
constexpr std::string_view kAfterRow = "\x1f\n";
constexpr const char* kUnixTimes = "%s";

std::string take_field(std::string_view& row) {
  const std::string_view field = take_until(row, kAfterField);
  row.remove_prefix(std::min(row.size(), kAfterField.size()));
  return std::string(field == "(null)" ? "" : field);
}

std::vector<ListedJob> listed_by(const std::vector<std::string>& command) {
  const std::string output = program_output(command, kUnixTimes);
  std::vector<ListedJob> jobs;
  std::string_view rest = output;
  for (std::size_t end = 0; (end = rest.find(kAfterRow)) != std::string_view::npos;) {
    std::string_view row = rest.substr(0, end);
    rest.remove_prefix(end + kAfterRow.size());
    ListedJob& job = jobs.emplace_back();
    for (std::string* field : {&job.id, &job.state, &job.partitions, &job.reason}) {
      *field = take_field(row);
    }
    job.state.resize(std::min(job.state.size(), job.state.find(' ')));  // CANCELLED by 1000
    if (const auto start = parse_number(take_field(row))) job.start = Seconds{*start};
    job.reservation = take_field(row);
    job.admin_comment = row == "(null)" ? "" : row;
  }
  return jobs;
}

std::vector<ListedJob> queued_jobs(const std::vector<std::string>& selection) {
  std::string format = "--Format=";
  for (const char* field : {"JobArrayID", "State", "Partition", "Reason", "StartTime",
                            "Reservation", "admin_comment"}) {
    format += fmt::format("{}:{},", field, kAfterField);
  }
  format.pop_back();
  std::vector<std::string> command{"squeue", "--all", "--noheader", "--sort=i", format};
  command.insert(command.end(), selection.begin(), selection.end());
  return listed_by(command);
}

std::vector<ListedJob> accounted_jobs(const std::string& id) {
  return listed_by({"sacct", "--allusers", "--allocations", "--noheader", "--parsable",
                    fmt::format("--delimiter={}", kAfterField), "--jobs=" + id,
                    "--format=JobID,State,Partition,Reason,Start,Reservation,AdminComment"});
}

}  // namespace

std::uint32_t ListedJob::tasks() const { return sim::tasks_in(id); }

bool is_job_id(std::string_view text) {
  const std::size_t mark = text.find_first_of("_+");
  return parse_whole_number(text.substr(0, mark)) &&
         (mark == std::string_view::npos || parse_whole_number(text.substr(mark + 1)));
}

std::vector<ListedJob> unfinished_jobs() { return queued_jobs({}); }

std::vector<ListedJob> find_job(const std::string& id) {
  std::vector<ListedJob> jobs;
  std::string complaints;
  try {
    jobs = queued_jobs({"--states=all", "--jobs=" + id});
  } catch (const InputError& refusal) {
    if (refusal.error().cause.find("Invalid job id") == std::string::npos) {
      complaints += fmt::format(" ({})", refusal.what());
    }
  }
  // Of an array, the controller may have forgotten the tasks that ended first.
  const bool whole_array = !jobs.empty() && jobs.front().id.starts_with(id + '_');
  if (!jobs.empty() && !whole_array) return jobs;
  try {
    std::set<std::string> known;
    for (const ListedJob& job : jobs) known.insert(job.id);
    for (ListedJob& job : accounted_jobs(id)) {
      // Accounting lags behind the controller, and gets a job's admin comment only when it ends.
      const bool ended = !job.is_pending() && job.state != "RUNNING" && job.state != "SUSPENDED";
      if (ended && !known.contains(job.id)) jobs.push_back(std::move(job));
    }
  } catch (const InputError& refusal) {
    complaints += fmt::format(" ({})", refusal.what());
  }
  if (jobs.empty()) throw InputError({}, 0, "Slurm shows you no job " + id + complaints);
  return jobs;
}

std::string user_comment_of(const std::string& id) {
  for (const std::vector<std::string>& command :
       {std::vector<std::string>{"squeue", "-ah", "-t", "all", "-j", id, "-o", "%k"},
        std::vector<std::string>{"sacct", "-aXnP", "-j", id, "-o", "Comment"}}) {
    try {
      if (std::string comment = program_output(command); !comment.empty()) return comment;
    } catch (const InputError&) {
      continue;
    }
  }
  return "";
}

}  // namespace shunt::site
