#include "sim_harness/admin/installation.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "policy_core/config/yaml_tree.hpp"
#include "policy_core/status/status.hpp"
#include "policy_core/support/files.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "shunt/config_file.hpp"

namespace shunt::site {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kLargestLocalFile = 256U << 20U;

std::string environment_variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

/// Where Slurm is installed, such as /usr for /usr/sbin/slurmctld.
std::optional<fs::path> slurm_prefix() {
  const auto controller = find_slurm_program("slurmctld");
  if (!controller) return std::nullopt;
  std::error_code error;
  return fs::canonical(*controller, error).parent_path().parent_path();
}

/// Empty if the key is not there. Throws InputError for bad syntax.
std::string state_dir_in(std::string_view yaml) {
  const Setting root = parse_yaml(yaml, {});
  const auto entry = std::ranges::find(root.children, "state_dir", &Setting::key);
  return entry != root.children.end() ? entry->text : "";
}

/// The file's `state_dir`, or empty. After a bad edit the plugin goes on using the same folder, so
/// this finds the key even in a file that does not parse.
std::string configured_state_dir(const std::string& config_file) {
  std::string text;
  try {
    text = read_file(config_file, kLargestLocalFile);
    return state_dir_in(text);
  } catch (const InputError&) {
    const std::size_t start = ('\n' + text).find("\nstate_dir:");
    if (start == std::string::npos) return "";
    text = text.substr(start, text.find('\n', start) - start);
  }
  try {
    return state_dir_in(text);
  } catch (const InputError&) {
    return "";
  }
}

/// Empty if there is no slurm.conf.
std::string default_state_dir() {
  const auto file = local_slurm_conf();
  if (!file) return "";
  const std::string folder(read_slurm_conf(*file).setting("statesavelocation"));
  return (folder.empty() ? "/var/spool" : folder) + "/shunt";
}

}  // namespace

std::optional<fs::path> find_slurm_program(const std::string& name) {
  const std::string folders = environment_variable("PATH") + ":/usr/sbin:/usr/local/sbin";
  for (const fs::path folder : split(folders, ':')) {
    if (!folder.is_absolute()) continue;
    // A site that puts Slurm's bin on PATH often leaves out its sbin.
    const bool has_slurm = access((folder / "scontrol").c_str(), X_OK) == 0;
    for (const fs::path& file : {folder / name, has_slurm ? folder / "../sbin" / name : ""}) {
      if (access(file.c_str(), X_OK) == 0) return file.lexically_normal();
    }
  }
  return std::nullopt;
}

std::optional<std::string> local_slurm_conf() {
  if (std::string named = environment_variable("SLURM_CONF"); !named.empty()) return named;
  const std::string beside_programs = slurm_prefix().value_or("/usr/local") / "etc/slurm.conf";
  for (const char* path : {"/etc/slurm/slurm.conf", "/etc/slurm-llnl/slurm.conf",
                           beside_programs.c_str(), "/run/slurm/conf/slurm.conf"}) {
    if (access(path, R_OK) == 0) return path;
  }
  return std::nullopt;
}

SlurmRecords read_slurm_conf(const std::string& path) {
  const auto read = [](const std::string& file) { return read_file(file, kLargestLocalFile); };
  SlurmRecords records(read);
  records.read(read(path), path);
  return records;
}

std::string local_shunt_conf() {
  if (std::string named = environment_variable("SHUNT_CONF"); !named.empty()) return named;
  const auto slurm_conf = local_slurm_conf();
  if (!slurm_conf) {
    throw InputError({}, 0,
                     "found no slurm.conf, so cannot tell where shunt.yaml is; use --config FILE, "
                     "or set SLURM_CONF or SHUNT_CONF");
  }
  return fs::path(*slurm_conf).replace_filename("shunt.yaml");
}

std::string find_state_dir(const std::string& config_file) {
  if (!config_file.empty()) read_file(config_file, kLargestLocalFile);  // Throws if it is missing.
  const std::string file = config_file.empty() ? local_shunt_conf() : config_file;
  const std::string configured = configured_state_dir(file);
  // A plugin that has never had a good configuration says so in the default folder.
  const bool in_use = !configured.empty() && load_config(file);
  std::string newest;
  auto newest_time = fs::file_time_type::min();
  std::string refusal;
  for (const std::string& folder : {configured, in_use ? "" : default_state_dir()}) {
    if (folder.empty()) continue;
    std::error_code error;
    const auto time = fs::last_write_time(fs::path(folder) / kStatusFileName, error);
    if (!error && time > newest_time) std::tie(newest, newest_time) = std::pair(folder, time);
    if (!error || !refusal.empty()) continue;
    refusal = fmt::format("{}/{}: {}; {}", printable(folder), kStatusFileName, error.message(),
                          error == std::errc::permission_denied
                              ? "run this as root or as SlurmUser"
                              : "the plugin writes it on the controller's machine once slurm.conf "
                                "has JobSubmitPlugins=shunt");
  }
  if (!newest.empty()) return newest;
  if (!refusal.empty()) throw InputError({}, 0, refusal);
  throw InputError(file, 0, "it has no 'state_dir', and no slurm.conf was found; set SLURM_CONF");
}

std::vector<fs::path> plugin_folders(const SlurmRecords& slurm_conf) {
  if (const auto named = split(slurm_conf.setting("plugindir"), ':'); !named.empty()) {
    return {named.begin(), named.end()};
  }
  // Slurm's default is compiled in. It is the folder that holds Slurm's own plugins.
  const auto prefix = slurm_prefix();
  if (!prefix) return {};
  std::vector<fs::path> libraries{*prefix / "lib", *prefix / "lib64"};
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(*prefix / "lib", error)) {
    if (entry.path().filename().string().find("-linux-") != std::string::npos) {
      libraries.push_back(entry.path());
    }
  }
  for (const fs::path& library : libraries) {
    for (const char* name : {"slurm", "slurm-wlm"}) {
      if (fs::exists(library / name / "select_cons_tres.so", error)) return {library / name};
    }
  }
  return {};
}

}  // namespace shunt::site
