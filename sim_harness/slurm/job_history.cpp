#include "sim_harness/slurm/job_history.hpp"

#include <fmt/chrono.h>
#include <pwd.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "sim_harness/display/progress_bar.hpp"
#include "sim_harness/logs/columns.hpp"
#include "sim_harness/slurm/scontrol.hpp"

namespace shunt::site {
namespace {

constexpr std::time_t kShortestSlice = 3600;
constexpr std::time_t kFirstSlice = 24 * kShortestSlice;
constexpr std::time_t kLongestSlice = 8 * kFirstSlice;
/// Slices grow while they have fewer jobs than this, and shrink when they have four times as many.
constexpr std::ptrdiff_t kJobsPerSlice = 20'000;

std::string wall_clock_text(std::time_t time) {
  return fmt::format("{:%Y-%m-%dT%H:%M:%S}", fmt::localtime(time));
}

std::string jobs_between(std::time_t from, std::time_t to) {
  return program_output(
      {"sacct", "--allusers", "--allocations", "--duplicates", "--parsable2", "--noconvert",
       "--starttime=" + wall_clock_text(from), "--endtime=" + wall_clock_text(to),
       "--format=" + std::string(sim::kSacctColumns)},
      "%s");
}

/// Whether slurmdbd refused a request as beyond MaxQueryTimeRange, or its answer as too large.
bool asks_for_less(std::string_view complaint) {
  return complaint.find("Too wide of a date range") != std::string_view::npos ||
         complaint.find("exceeds size limit") != std::string_view::npos;
}

}  // namespace

JobHistory::JobHistory(double from, std::string folder)
    : folder_(std::move(folder)), temporary_(folder_.empty()) {
  if (temporary_) {
    folder_ = std::filesystem::temp_directory_path() / "shunt-jobs-XXXXXX";
    if (mkdtemp(folder_.data()) == nullptr) {
      throw InputError(folder_, 0, "cannot create: " + std::generic_category().message(errno));
    }
  }
  try {
    fetch(from);
  } catch (...) {
    remove_temporary();
    throw;
  }
}

void JobHistory::fetch(double from) {
  // sacct leaves out a job that becomes eligible in the very second at which a slice ends.
  const std::time_t end = std::time(nullptr) + 1;
  const auto first = static_cast<std::time_t>(std::max(from, 1.0));
  sim::ProgressBar bar;
  std::time_t length = kFirstSlice;
  std::time_t longest = kLongestSlice;
  for (std::time_t start = first; start < end;) {
    bar.update("asking sacct for the jobs of " + wall_clock_text(start).substr(0, 10),
               static_cast<double>(start - first) / static_cast<double>(end - first));
    std::string rows;
    try {
      rows = jobs_between(start, std::min(start + length, end));
    } catch (const InputError& error) {
      if (length == kShortestSlice || !asks_for_less(error.what())) throw;
      length = longest = std::max(length / 2, kShortestSlice);
      continue;
    }
    start += length;
    const std::ptrdiff_t jobs = std::ranges::count(rows, '\n') - 1;
    if (jobs < kJobsPerSlice) length = std::min(2 * length, longest);
    if (jobs > 4 * kJobsPerSlice) length = std::max(length / 2, kShortestSlice);
    if (jobs <= 0) continue;
    files_.push_back(fmt::format("{}/{}-{:05}.psv", folder_, kFilePrefix, files_.size() + 1));
    replace_file(files_.back(), rows, AtomicFile::kPrivate);
  }
}

void JobHistory::remove_temporary() const {
  std::error_code ignored;
  if (temporary_) std::filesystem::remove_all(folder_, ignored);
}

std::string hidden_jobs_warning(const std::vector<std::string>& users) {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread looks up users.
  const passwd* caller = getuid() == 0 ? nullptr : getpwuid(getuid());
  const auto is_callers = [&](const std::string& user) {
    return user.empty() || user == caller->pw_name;
  };
  if (caller == nullptr || !std::ranges::all_of(users, is_callers)) return {};
  return "sacct shows only your own jobs, as it does under PrivateData=jobs. The nodes will look "
         "idler than they were; run this as root, SlurmUser or a Slurm operator";
}

}  // namespace shunt::site
