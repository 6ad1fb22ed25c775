#include "sim_harness/advice/saved_site.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/slurm/accounting.hpp"

namespace shunt::advice {
namespace {

namespace fs = std::filesystem;

/// The file whose "KEY VALUE" lines give the period, the time zone and the gaps of a saved site.
constexpr std::string_view kAboutName = "about";

// NOLINTBEGIN(concurrency-mt-unsafe): no other thread runs yet.
std::string time_zone_name() {
  if (const char* zone = std::getenv("TZ")) return zone;
  constexpr std::string_view kZoneFolder = "zoneinfo/";
  std::error_code ignored;
  const std::string path = fs::read_symlink("/etc/localtime", ignored);
  const std::size_t at = path.find(kZoneFolder);
  return at == std::string::npos ? "" : path.substr(at + kZoneFolder.size());
}

void use_time_zone(const std::string& name) {
  if (name.empty()) return;
  setenv("TZ", name.c_str(), 1);
  tzset();
}
// NOLINTEND(concurrency-mt-unsafe)

/// Files of two runs must not mix, and a folder that holds anything else is not ours to clear.
void make_empty_folder(const std::string& folder) {
  std::error_code error;
  if (fs::create_directory(folder, error)) fs::permissions(folder, fs::perms::owner_all, error);
  if (error) throw InputError(folder, 0, "cannot create: " + error.message());
  if (!fs::is_empty(folder)) throw InputError(folder, 0, "--save needs a new or empty folder");
}

/// The file of the plugin jobcomp/filetxt; empty if the site keeps none.
std::string completion_log(const site::SlurmRecords& records) {
  if (!records.setting("jobcomptype").ends_with("filetxt")) return {};
  return std::string(records.setting("jobcomploc"));
}

void fetch_jobs(SavedSite& saved, const std::string& folder) {
  site::SlurmRecords records(
      [](const std::string& path) { return site::read_slurm_text(path).content; });
  records.read(saved.texts.front().content, saved.texts.front().name);
  std::string obstacle = "the cluster has no accounting database";
  if (site::has_accounting(records)) {
    try {
      saved.history = std::make_unique<site::JobHistory>(*saved.since, folder);
      saved.job_files = saved.history->files();
      return;
    } catch (const InputError& error) {
      obstacle = error.what();
    }
  }
  const std::string log = completion_log(records);
  std::error_code error;
  if (log.empty() || access(log.c_str(), R_OK) != 0 || fs::is_empty(log, error)) {
    saved.gaps.push_back(fmt::format(
        "No job history could be read ({}), so nothing can be said about waits. With a job log "
        "from elsewhere, run `shunt advise LOG --config FILE`.",
        obstacle));
    return;
  }
  saved.job_files = {log};
  saved.gaps.push_back(fmt::format(
      "The jobs come from {}, since sacct gave none ({}). Jobs that still wait or run are missing.",
      log, obstacle));
  if (folder.empty()) return;
  saved.job_files = {fmt::format("{}/{}-completed.log", folder, site::JobHistory::kFilePrefix)};
  fs::copy_file(log, saved.job_files.front());
}

/// The description comes last, so that a folder whose fetch was cut short is refused later.
void save_the_rest(const SavedSite& saved, const std::string& folder) {
  std::string about =
      fmt::format("since {:.0f}\nzone {}\n", *saved.since, printable(time_zone_name()));
  for (const std::string& gap : saved.gaps) about += "gap " + printable(gap) + '\n';
  replace_file(fs::path(folder) / kAboutName, about, AtomicFile::kPrivate);
  for (const auto& [name, content] : saved.texts) {
    replace_file(folder / fs::path(name).filename(), content, AtomicFile::kPrivate);
  }
}

void read_about(const std::string& path, SavedSite& saved) {
  const std::string about = site::read_slurm_text(path).content;
  std::size_t number = 0;
  for (const std::string_view whole_line : split(about, '\n')) {
    ++number;
    const std::string_view line = trim(whole_line);
    const std::string_view key = line.substr(0, line.find(' '));
    const std::string value(trim(line.substr(key.size())));
    if (key == "since" && parse_number(value)) {
      saved.since = parse_number(value);
    } else if (key == "zone") {
      use_time_zone(value);
    } else if (key == "gap") {
      saved.gaps.push_back(value);
    } else if (!line.empty()) {
      throw InputError(path, number, "expected since, zone or gap, found " + in_quotes(line));
    }
  }
}

}  // namespace

SavedSite ask_this_cluster(Seconds period, const std::string& folder) {
  if (!folder.empty()) make_empty_folder(folder);
  const double days = std::ceil(std::min(period / std::chrono::days{1}, 10'000.0));
  site::ClusterAnswers answers = site::ask_this_cluster(static_cast<std::uint32_t>(days));
  const auto now = static_cast<double>(std::time(nullptr));
  SavedSite saved{.source = "this cluster",
                  .texts = std::move(answers.texts),
                  .since = std::max(0.0, std::floor(now - period.count()))};
  for (const std::string& complaint : answers.complaints) {
    saved.gaps.push_back("Some data could not be read from Slurm: " + complaint + '.');
  }
  fetch_jobs(saved, folder);
  if (!folder.empty()) save_the_rest(saved, folder);
  return saved;
}

SavedSite read_saved_site(const std::string& folder) {
  SavedSite saved{.source = folder};
  for (const fs::path& path : std::set<fs::path>(fs::directory_iterator(folder), {})) {
    const std::string name = path.filename();
    if (name.starts_with('.') || !fs::is_regular_file(path)) continue;
    if (name == kAboutName) {
      read_about(path, saved);
    } else if (name.starts_with(site::JobHistory::kFilePrefix)) {
      saved.job_files.push_back(path);
    } else if (name.ends_with(".txt") || name == "slurm.conf") {
      saved.texts.push_back(site::read_slurm_text(path));
    }
  }
  if (saved.texts.empty()) {
    throw InputError(
        folder, 0,
        "it has no description of a cluster. Either `shunt advise --save` did not write this "
        "folder, or it did not finish. For job logs, use `shunt advise LOG... --config FILE`");
  }
  return saved;
}

}  // namespace shunt::advice
