#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace shunt::site {

/// A cluster's jobs, as files of sacct's output that read_trace() takes together.
///
/// slurmdbd builds each answer in memory, and one request for months of jobs can exhaust it. So
/// the history is fetched in slices of time, whose length follows the size of the answers.
class JobHistory {
 public:
  static constexpr std::string_view kFilePrefix = "jobs";

  /// Fetches from the Unix time `from` until now, and shows progress on a terminal. The files stay
  /// in `folder`. Without one they are temporary, and last as long as this object. Throws
  /// InputError with sacct's complaint.
  explicit JobHistory(double from, std::string folder = {});
  JobHistory(const JobHistory&) = delete;
  JobHistory& operator=(const JobHistory&) = delete;
  ~JobHistory() { remove_temporary(); }

  /// Oldest first. Empty if there were no jobs.
  const std::vector<std::string>& files() const { return files_; }

 private:
  void fetch(double from);
  void remove_temporary() const;

  std::string folder_;
  bool temporary_;
  std::vector<std::string> files_;
};

/// A warning if the history has the jobs of one user only, and that user is the caller; otherwise
/// empty. `users` are those of the history.
std::string hidden_jobs_warning(const std::vector<std::string>& users);

}  // namespace shunt::site
