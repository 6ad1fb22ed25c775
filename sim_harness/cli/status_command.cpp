#include <fmt/core.h>

#include <memory>

#include "policy_core/support/files.hpp"
#include "sim_harness/admin/installation.hpp"
#include "sim_harness/admin/status_text.hpp"
#include "sim_harness/cli/command.hpp"

namespace shunt::cli {
namespace {

constexpr std::size_t kLargestStatusBytes = 16U << 20U;

struct StatusOptions {
  std::string config;
  std::string state_dir;
  bool json = false;
};

void run_status(const StatusOptions& options) {
  const std::string file = fmt::format(
      "{}/{}", options.state_dir.empty() ? site::find_state_dir(options.config) : options.state_dir,
      kStatusFileName);
  const Status status = decode_status(read_file(file, kLargestStatusBytes), file);
  const Seconds now = std::chrono::system_clock::now().time_since_epoch();
  fmt::print("{}", options.json ? encode_status(status, now) : sim::status_text(status, now));
}

}  // namespace

void define_status(Command& command) {
  const auto options = std::make_shared<StatusOptions>();
  command
      .option("--config", options->config,
              "The plugin's shunt.yaml; default: SHUNT_CONF, or the one beside slurm.conf")
      .value_name("FILE");
  command
      .option("--state-dir", options->state_dir,
              "The plugin's state folder; default: as the configuration and slurm.conf say")
      .value_name("DIR");
  command.flag("--json", options->json, "Print JSON");
  command.footer(
      "It reads the file that the plugin writes, and does not contact the controller.\n\n"
      "Examples:\n"
      "  shunt status\n"
      "  shunt status --json");
  command.on_run([options] { run_status(*options); });
}

}  // namespace shunt::cli
