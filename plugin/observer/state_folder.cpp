#include "plugin/observer/state_folder.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "plugin/observer/metrics.hpp"
#include "plugin/observer/state_file.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"

namespace shunt::plugin {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kLargestStateBytes = 64U << 20U;
constexpr mode_t kReadableByAll = 0644;

/// Runs `write`, and keeps the topic's problem up to date.
template <typename Write>
bool attempt(Problems& problems, Topic topic, std::string_view consequence, Write write) {
  try {
    write();
    problems.clear(topic);
    return true;
  } catch (const InputError& failure) {
    problems.report(topic, fmt::format("{}; {}", failure.what(), consequence));
    return false;
  }
}

}  // namespace

void StateFolder::create() const {
  std::error_code error;
  fs::create_directories(path_, error);
  if (error) throw InputError(path_, 0, "cannot create the folder: " + error.message());
}

/// A process that is killed while it writes leaves its temporary file behind.
void StateFolder::remove_leftovers() const {
  std::error_code error;
  for (fs::directory_iterator entry(path_, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    const std::string name = entry->path().filename();
    if (name.starts_with("state.json.tmp") || name.starts_with("status.json.tmp") ||
        name.starts_with("metrics.prom.tmp") || name.starts_with("cluster.json.tmp") ||
        name.starts_with("owners.json.tmp") || name.starts_with("history.json.tmp")) {
      std::error_code ignored;
      fs::remove(entry->path(), ignored);
    }
  }
}

std::optional<FeedPosition> StateFolder::load(Router& router, Seconds now) {
  remove_leftovers();
  std::error_code error;
  const fs::file_type type = fs::status(state_path(), error).type();
  if (type == fs::file_type::not_found) return std::nullopt;
  try {
    if (type != fs::file_type::regular) {
      throw InputError("", 0, error ? error.message() : "it is not a regular file");
    }
    const StateFile state = decode_state_file(read_file(state_path(), kLargestStateBytes));
    if (auto refusal = router.restore(state.learned)) throw InputError(std::move(*refusal));
    return state.position;
  } catch (const InputError& refusal) {
    unusable_because_ = refusal.error().cause;
  }
  attempt(*problems_, Topic::saving, "nothing is saved meanwhile", [&] { set_aside(now); });
  return std::nullopt;
}

std::string set_aside_as_unusable(const std::string& file, std::string_view because, Seconds now) {
  std::error_code error;
  std::string aside;
  auto stamp = static_cast<std::int64_t>(now.count());
  do {
    aside = fmt::format("{}.unusable-{}", file, stamp++);
  } while (fs::exists(fs::symlink_status(aside, error)));
  fs::rename(file, aside, error);
  if (error && error != std::errc::no_such_file_or_directory) {
    throw InputError(file, 0,
                     fmt::format("{}, and it cannot be set aside: {}", because, error.message()));
  }
  return error ? "" : aside;
}

void StateFolder::set_aside(Seconds now) {
  const std::string aside = set_aside_as_unusable(state_path(), unusable_because_, now);
  if (!aside.empty()) {
    problems_->mention(Topic::loading, fmt::format("{}: {}; set aside as {}, learning afresh",
                                                   state_path(), unusable_because_, aside));
  }
  unusable_because_.clear();
}

bool StateFolder::save(const Router& router, const FeedPosition& position, Seconds now) {
  return attempt(*problems_, Topic::saving, "routing goes on, but nothing is saved", [&] {
    if (!unusable_because_.empty()) set_aside(now);
    create();
    replace_file(state_path(), encode_state_file({position, router.save()}), AtomicFile::kPrivate);
  });
}

std::optional<Status> StateFolder::read_status() const {
  const std::string file = fmt::format("{}/{}", path_, kStatusFileName);
  // Opening a pipe would block for ever.
  if (std::error_code error; !fs::is_regular_file(file, error)) return std::nullopt;
  try {
    return decode_status(read_file(file, kLargestStateBytes), file);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

void StateFolder::write_status(const Status& status, const std::string& metrics_file) {
  attempt(*problems_, Topic::metrics_file, "the metrics are out of date", [&] {
    if (metrics_file.empty()) create();
    replace_file(metrics_file.empty() ? path_ + "/metrics.prom" : metrics_file,
                 format_metrics(status), kReadableByAll);
  });
  attempt(*problems_, Topic::status_file, "'shunt status' is out of date", [&] {
    create();
    replace_file(fmt::format("{}/{}", path_, kStatusFileName), encode_status(status),
                 kReadableByAll);
  });
}

}  // namespace shunt::plugin
