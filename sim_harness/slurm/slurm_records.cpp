#include "sim_harness/slurm/slurm_records.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "policy_core/config/yaml_tree.hpp"
#include "policy_core/support/encoding.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/setting_reader.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/slurm/scontrol_output.hpp"
#include "sim_harness/slurm/words.hpp"

namespace shunt::site {
namespace {

constexpr std::size_t kDeepestInclude = 16;
constexpr std::size_t kMostIncludes = 1000;
constexpr std::size_t kMostKeysInARecord = 200;

/// The next Key=Value of slurm.conf, which allows blanks around '=' and quotes around the value.
std::optional<std::pair<std::string, std::string_view>> take_pair(std::string_view& text) {
  std::string key = lower_case(take_until(text, " \t="));
  text = trim(text);
  if (key.empty() || !text.starts_with('=')) return std::nullopt;
  const bool spaced = text.size() > 1 && kSpaces.find(text[1]) != std::string_view::npos;
  text = trim(text.substr(1));
  std::string_view value;
  if (text.starts_with('"')) {
    text.remove_prefix(1);
    value = take_until(text, "\"");
    if (text.empty()) return std::nullopt;
    text.remove_prefix(1);
  } else if (!spaced || text.find('=') >= text.find_first_of(kSpaces)) {
    value = take_until(text, kSpaces);
  }
  text = trim(text);
  return std::pair(std::move(key), value);
}

std::string_view without_comment(std::string_view line) {
  std::size_t hash = line.find('#');
  while (hash != std::string_view::npos && hash > 0 && line[hash - 1] == '\\') {
    hash = line.find('#', hash + 1);
  }
  line = line.substr(0, hash);
  return line.substr(0, line.find_last_not_of(kSpaces) + 1);
}

bool is_topology_yaml(std::string_view text) {
  return std::ranges::any_of(split(text, '\n'), [](std::string_view line) {
    return line.starts_with("- topology:") || line.starts_with("  topology:");
  });
}

}  // namespace

std::optional<SlurmRecord::Kind> kind_begun_by(std::string_view key) {
  if (key == "nodename") return SlurmRecord::Kind::nodes;
  if (key == "nodeset") return SlurmRecord::Kind::node_set;
  if (key == "partitionname") return SlurmRecord::Kind::partition;
  if (key == "reservationname") return SlurmRecord::Kind::reservation;
  return std::nullopt;
}

std::string_view SlurmRecord::text(std::initializer_list<std::string_view> keys) const {
  for (const std::string_view key : keys) {
    if (const auto entry = values.find(key); entry != values.end()) return entry->second;
  }
  return {};
}

void SlurmRecord::fail(const std::string& cause) const { throw InputError(file, line, cause); }

std::string_view SlurmRecords::setting(std::string_view key) const {
  const auto entry = settings_.find(key);
  return entry != settings_.end() ? entry->second : std::string_view{};
}

std::string_view SlurmRecords::topology(std::string_view name) const {
  if (const auto known = topologies_.find(name); known != topologies_.end()) return known->second;
  return name.empty() || name == "default" ? setting("topologyplugin") : "unknown";
}

bool SlurmRecords::read(std::string_view content, const std::string& file) {
  const std::string text = clean_text(content);
  if (is_scontrol_output(text)) {
    read_scontrol_output(text, file, records_, settings_);
    return true;
  }
  if (is_topology_yaml(text)) {
    read_topologies(text, file);
    return true;
  }
  const std::size_t used_before = lines_used_;
  read_conf(text, file, 0);
  if (lines_used_ == used_before) return false;
  const std::string beside = file.substr(0, file.rfind('/') + 1) + "topology.yaml";
  std::string topologies;
  try {
    if (topologies_.empty() && read_file_) topologies = clean_text(read_file_(beside));
  } catch (const InputError&) {
    return true;  // Most sites have no topology.yaml.
  }
  if (is_topology_yaml(topologies)) read_topologies(topologies, beside);
  return true;
}

void SlurmRecords::read_topologies(std::string_view yaml, const std::string& file) {
  const Setting root = parse_yaml(yaml, file);
  topologies_.clear();
  bool has_default = false;
  for (const SettingReader& entry : SettingReader(root, file).list()) {
    // An entry's kind is the name of its one other key, such as `tree` or `block`.
    std::string kind = "flat";
    for (const Setting& key : entry.setting().children) {
      if (key.key != "topology" && key.key != "cluster_default" && key.key != "flat")
        kind = key.key;
    }
    const auto marked = entry.find("cluster_default");
    const bool is_default = marked && marked->boolean() && !std::exchange(has_default, true);
    if (is_default || topologies_.empty()) topologies_[""] = kind;
    topologies_[entry.require("topology").text()] = kind;
  }
}

void SlurmRecords::read_conf(std::string_view text, const std::string& file, std::size_t depth) {
  std::string joined;
  std::size_t number = 0;
  std::size_t first_number = 0;
  std::vector<std::string_view> lines = split(text, '\n');
  lines.emplace_back();  // Ends a last line that asks to be continued.
  for (const std::string_view line : lines) {
    ++number;
    if (joined.empty()) first_number = number;
    joined += without_comment(line);
    if (joined.ends_with('\\')) {
      joined.pop_back();
      continue;
    }
    std::string_view rest = trim(joined);
    if (lower_case(take_until(rest, kSpaces)) == "include") {
      include(trim(rest), file, first_number, depth);
    } else {
      read_conf_line(trim(joined), file, first_number);
    }
    joined.clear();
  }
}

void SlurmRecords::read_conf_line(std::string_view line, const std::string& file,
                                  std::size_t number) {
  auto pair = take_pair(line);
  if (!pair || pair->first.find_first_of("|,;:\"") != std::string::npos) return;
  const auto kind = kind_begun_by(pair->first);
  if (!kind) {
    ++lines_used_;
    for (; pair; pair = take_pair(line)) settings_[pair->first] = pair->second;
    return;
  }
  SlurmRecord record{*kind, std::string(pair->second), defaults_[*kind], file, number};
  while (!line.empty()) {
    const std::string_view rest = line;
    pair = take_pair(line);
    if (!pair) record.fail("expected Key=Value, found " + in_quotes(rest));
    // Slurm has two spellings of each, and a line's own must win over a default in the other.
    if (pair->first == "procs") pair->first = "cpus";
    if (pair->first == "feature") pair->first = "features";
    if (pair->first == "shared") pair->first = "oversubscribe";
    record.values[pair->first] = pair->second;
    if (record.values.size() > kMostKeysInARecord)
      record.fail("this line has more keys than Slurm knows");
  }
  // gres.conf has NodeName lines too, which would otherwise replace those of slurm.conf.
  if (!record.text({"name", "autodetect"}).empty() && *kind == SlurmRecord::Kind::nodes) return;
  ++lines_used_;
  if (lower_case(record.name) == "default") {
    defaults_[*kind] = std::move(record.values);
  } else {
    records_.push_back(std::move(record));
  }
}

void SlurmRecords::include(std::string_view name, const std::string& file, std::size_t line,
                           std::size_t depth) {
  if (depth == kDeepestInclude || ++files_included_ > kMostIncludes) {
    throw InputError(file, line,
                     fmt::format("includes are nested deeper than {} or number more than {}; does "
                                 "a file include itself?",
                                 kDeepestInclude, kMostIncludes));
  }
  if (name.size() >= 2 && name.starts_with('"') && name.ends_with('"')) {
    name = name.substr(1, name.size() - 2);
  }
  std::string wanted(name);
  if (const std::size_t mark = wanted.find("%c"); mark != std::string::npos) {
    wanted.replace(mark, 2, setting("clustername"));
  }
  const std::string folder = file.substr(0, file.rfind('/') + 1);
  // Files that were copied from the cluster lie together, whatever their paths there.
  const std::string beside = folder + wanted.substr(wanted.rfind('/') + 1);
  std::string refusal;
  for (const std::string& path : {wanted.starts_with('/') ? wanted : folder + wanted, beside}) {
    std::string content;
    try {
      content = read_file_(path);
    } catch (const InputError& error) {
      if (refusal.empty()) refusal = error.what();
      continue;
    }
    return read_conf(clean_text(content), path, depth + 1);
  }
  throw InputError(file, line, "Include " + printable(refusal));
}

}  // namespace shunt::site
