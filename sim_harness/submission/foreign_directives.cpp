#include "sim_harness/submission/foreign_directives.hpp"

#include <algorithm>

#include "policy_core/eligibility/resource_text.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::site {
namespace {

/// Calls `use` with each option's letter and value. Those in `flags` have no value.
template <typename Use>
void for_each_letter(std::span<const std::string_view> words, std::string_view flags, Use use) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::string_view word = words[i];
    if (word.size() < 2 || word[0] != '-') continue;
    const bool takes_next = (word.size() == 2 || word == "-cwd") && i + 1 < words.size() &&
                            flags.find(word[1]) == std::string_view::npos;
    use(word[1], takes_next ? words[++i] : word.substr(2));
  }
}

std::uint64_t count_of(const OptionValues& values, std::string_view name) {
  const auto entry = values.find(name);
  return entry != values.end() ? parse_whole_number(entry->second).value_or(0) : 0;
}

/// Such as 2:ppn=8:gpus=1 or n1+n2. sbatch takes every other word for the name of a node.
void read_pbs_nodes(std::string_view text, OptionValues& values) {
  std::uint64_t nodes = 0;
  std::uint64_t tasks_per_node = 0;
  std::vector<std::string_view> hosts;
  while (!text.empty()) {
    const std::string_view part = take_item(text, ":+");
    if (part.starts_with("gpus=")) {
      values["gpus-per-node"] = part.substr(5);
    } else if (part.starts_with("ppn=")) {
      tasks_per_node += parse_whole_number(part.substr(4)).value_or(0);
    } else if (const auto count = parse_whole_number(part)) {
      nodes += *count;
    } else if (!part.empty()) {
      hosts.push_back(part);
    }
  }
  if (nodes > 0) values["nodes"] = std::to_string(nodes);
  if (tasks_per_node > 0) {
    values["ntasks"] = std::to_string(tasks_per_node * std::max<std::uint64_t>(nodes, 1));
  }
  if (!hosts.empty()) values["nodelist"] = join(hosts, ",");
}

void read_pbs_resources(std::string_view list, OptionValues& values) {
  const std::map<std::string_view, std::string> options{
      {"walltime", "time"}, {"cput", "time"},     {"pcput", "time"},
      {"mem", "mem"},       {"file", "tmp"},      {"proc", "constraint"},
      {"select", "nodes"},  {"ncpus", "mincpus"}, {"mpiprocs", "ntasks-per-node"}};
  const bool selects = list.find("select=") != std::string_view::npos;
  while (!list.empty()) {
    const std::size_t equals = std::min(list.find('='), list.size());
    const std::string name = lower_case(list.substr(0, equals));
    list.remove_prefix(std::min(equals + 1, list.size()));
    const bool has_colons = name == "nodes" || name == "walltime" || name.ends_with("cput");
    const std::string_view value = take_item(list, has_colons ? "," : ",:");
    if (const auto option = options.find(name); option != options.end())
      values[option->second] = value;
    if (name == "nodes") read_pbs_nodes(value, values);
    if (name == "naccelerators") values["gres"] = "gpu:" + std::string(value);
    if (name == "accelerator" && lower_case(value) == "true") values.emplace("gres", "gpu:1");
  }
  const std::uint64_t tasks = count_of(values, "ntasks-per-node");
  if (selects && tasks > 0 && count_of(values, "mincpus") > tasks) {
    values["cpus-per-task"] = std::to_string(count_of(values, "mincpus") / tasks);
  }
}

}  // namespace

OptionValues from_pbs(std::span<const std::string_view> words) {
  const std::map<char, std::string> options{{'q', "partition"}, {'A', "account"}, {'N', "job-name"},
                                            {'J', "array"},     {'t', "array"},   {'a', "begin"},
                                            {'h', "hold"}};
  OptionValues values;
  for_each_letter(words, "hIVz", [&](char letter, std::string_view value) {
    if (const auto option = options.find(letter); option != options.end())
      values[option->second] = value;
    if (letter == 'l') read_pbs_resources(value, values);
    if (letter == 'W' && value.starts_with("depend=")) values["dependency"] = value.substr(7);
  });
  return values;
}

OptionValues from_bsub(std::span<const std::string_view> words) {
  const std::map<char, std::string> options{
      {'q', "partition"},   {'J', "job-name"}, {'W', "time"},     {'n', "ntasks"},
      {'M', "mem-per-cpu"}, {'m', "nodelist"}, {'x', "exclusive"}};
  OptionValues values;
  for_each_letter(words, "x", [&](char letter, std::string_view value) {
    const auto option = options.find(letter);
    if (option == options.end()) return;
    std::string& text = values[option->second] = value;
    if (letter == 'n') text.erase(0, text.find(',') + 1);  // Of a range, the top counts.
    if (letter == 'm') std::ranges::replace(text, ' ', ',');
    if (letter == 'M' && parse_whole_number(text)) text += 'K';
  });
  return values;
}

}  // namespace shunt::site
