#include "plugin/observer/config_watch.hpp"

#include <sys/stat.h>

#include "policy_core/config/inventory_file.hpp"
#include "policy_core/config/plugin_section.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"

namespace shunt::plugin {
namespace {

constexpr Seconds kBetweenLooks{1};
constexpr Seconds kSettlingTime{0.2};
constexpr std::size_t kLargestWatchedBytes = 4U << 20U;

}  // namespace

ConfigWatch::Reading ConfigWatch::read() const {
  // Opening a pipe would block for ever.
  if (struct stat file{}; stat(path_.c_str(), &file) == 0 && !S_ISREG(file.st_mode)) {
    return {.failure = "not a regular file"};
  }
  Reading reading;
  try {
    reading.text = read_file(path_, kLargestWatchedBytes);
  } catch (const InputError& refusal) {
    return {.failure = refusal.error().cause};
  }
  try {
    if (!inventory_path_.empty()) reading.inventory = read_inventory(inventory_path_);
  } catch (const InputError& refusal) {
    reading.inventory = refusal.what();
  }
  return reading;
}

std::optional<Result<Config>> ConfigWatch::check(Seconds now) {
  if (!timer_.due(now)) return std::nullopt;
  timer_.set(now, kBetweenLooks);
  Reading reading = read();
  if (reading == reported_) {
    settling_.reset();
    return std::nullopt;
  }
  if (reported_ && reading != settling_) {
    settling_ = std::move(reading);
    timer_.set(now, kSettlingTime);
    return std::nullopt;
  }
  reported_ = reading;
  if (!reading.failure.empty()) return Error{path_, 0, reading.failure};
  // Only parsing shows which inventory the file names now.
  inventory_path_.clear();
  reported_->inventory.clear();
  const auto read_and_keep = [&](const std::string& path) {
    inventory_path_ = path;
    try {
      return reported_->inventory = read_inventory(path);
    } catch (const InputError& refusal) {
      reported_->inventory = refusal.what();
      throw;
    }
  };
  Result<Config> config = parse_config(reading.text, path_, read_and_keep, LimitsFrom::slurm);
  if (!config) return config;
  if (auto objection = plugin_objection(*config)) return std::move(*objection);
  return config;
}

}  // namespace shunt::plugin
