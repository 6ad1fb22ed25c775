#include "sim_harness/slurm/sbatch_options.hpp"

#include <fmt/core.h>
#include <getopt.h>

#include <algorithm>
#include <array>
#include <vector>

#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"

namespace shunt::site {
namespace {

/// Each is [LETTER,]NAME, then = if it takes a value or ? if it may.
constexpr std::string_view kSbatchOptions =
    "A,account= a,array= acctg-freq= batch= bb= bbf= b,begin= D,chdir= cluster-constraint= "
    "M,clusters= comment= C,constraint= container= container-id= contiguous S,core-spec= "
    "cores-per-socket= cpu-freq= cpus-per-gpu= c,cpus-per-task= deadline= delay-boot= "
    "d,dependency= m,distribution= e,error= x,exclude= exclusive? export= export-file= extra= "
    "get-user-env? gid= gpu-bind= gpu-freq= G,gpus= gpus-per-node= gpus-per-socket= gpus-per-task= "
    "gres= gres-flags= hint= H,hold ignore-pbs i,input= J,job-name= kill-on-invalid-dep= "
    "L,licenses= mail-type= mail-user= mcs-label= mem= mem-bind= mem-per-cpu= mem-per-gpu= "
    "mincpus= network= nice? k,no-kill? no-requeue w,nodelist= N,nodes= n,ntasks= ntasks-per-core= "
    "ntasks-per-gpu= ntasks-per-node= ntasks-per-socket= open-mode= o,output= O,overcommit "
    "s,oversubscribe parsable p,partition= prefer= priority= profile= propagate? q,qos= Q,quiet "
    "reboot requeue reservation= segment= signal= sockets-per-node= spread-job switches= "
    "tasks-per-node= test-only thread-spec= threads-per-core= t,time= time-min= tmp= uid= "
    "use-min-nodes v,verbose W,wait wait-all-nodes= wckey= wrap= B,extra-node-info= F,nodefile= "
    "consolidate-segments container-type= oom-kill-step? power= resources= resv-ports? "
    "spread-segments stepmgr tres-bind= tres-per-task=";

/// The tables that getopt_long() takes.
class GetoptTables {
 public:
  GetoptTables() {
    const auto entries = split(kSbatchOptions, ' ');
    names_.reserve(entries.size());  // The table points into them.
    for (std::string_view entry : entries) {
      const int value = entry.ends_with('=')   ? required_argument
                        : entry.ends_with('?') ? optional_argument
                                               : no_argument;
      if (value != no_argument) entry.remove_suffix(1);
      int code = kFirstCodeWithoutLetter + static_cast<int>(names_.size());
      if (entry[1] == ',') {
        code = static_cast<unsigned char>(entry[0]);
        letters_.append(1, entry[0]).append(static_cast<std::size_t>(value), ':');
        entry.remove_prefix(2);
      }
      options_.push_back({names_.emplace_back(entry).c_str(), value, nullptr, code});
    }
    options_.push_back({});
  }

  int next(std::vector<char*>& words) const {
    return getopt_long(static_cast<int>(words.size()) - 1, words.data(), letters_.c_str(),
                       options_.data(), nullptr);
  }
  std::string name_of(int code) const {
    return std::ranges::find(options_, code, &option::val)->name;
  }
  std::string refusal(std::string_view word) const {
    word = word.substr(0, word.find('='));
    const std::vector<std::string_view> names(names_.begin(), names_.end());
    const std::string hint = spelling_hint(word.substr(word.starts_with("--") ? 2 : 1), names);
    return fmt::format("cannot use the sbatch option {}{}", in_quotes(word),
                       hint.starts_with("did you") ? "; " + hint : "");
  }

 private:
  static constexpr int kFirstCodeWithoutLetter = 256;

  std::vector<std::string> names_;
  std::vector<option> options_;
  std::string letters_ = "+:";  ///< Stop at the script, and leave the messages to the caller.
};

/// Quotes group words, and # starts a comment.
std::vector<std::string> directive_words(std::string_view line) {
  std::vector<std::string> words(1);
  char quote = 0;
  for (const char c : line) {
    if (quote != 0 ? c == quote : c == '"' || c == '\'') {
      quote = quote != 0 ? '\0' : c;
    } else if (quote == 0 && c == '#') {
      break;
    } else if (quote == 0 && (c == ' ' || c == '\t')) {
      words.emplace_back();
    } else {
      words.back() += c;
    }
  }
  std::erase(words, "");
  return words;
}

}  // namespace

SbatchOptions parse_sbatch_options(std::span<const std::string> words) {
  static const GetoptTables kTables;
  std::vector<std::string> copies{"sbatch"};
  copies.insert(copies.end(), words.begin(), words.end());
  std::vector<char*> pointers(copies.size() + 1);
  std::ranges::transform(copies, pointers.begin(), [](std::string& word) { return word.data(); });

  SbatchOptions options;
  optind = 0;
  for (std::size_t word = 1;; word = static_cast<std::size_t>(optind)) {
    const int code = kTables.next(pointers);
    if (code == -1) break;
    if (code == '?') throw InputError({}, 0, kTables.refusal(copies[word]));
    if (code == ':') throw InputError({}, 0, in_quotes(copies[word]) + " needs a value");
    const std::string name = kTables.name_of(code);
    options.values[name == "tasks-per-node" ? "n" + name : name] = optarg != nullptr ? optarg : "";
  }
  if (const char* rest = pointers[static_cast<std::size_t>(optind)]) {
    options.heterogeneous = rest == std::string_view(":") || rest == std::string_view("hetjob");
    if (!options.heterogeneous) options.script = rest;
  }
  return options;
}

void add_script_options(std::string_view script, SbatchOptions& options) {
  constexpr std::string_view kDirective = "#SBATCH";
  constexpr std::array kMemoryOptions{"mem", "mem-per-cpu", "mem-per-gpu"};
  SbatchOptions found;
  std::size_t number = 0;
  for (const std::string_view line : split(script, '\n')) {
    ++number;
    if (!trim(line).empty() && !trim(line).starts_with('#')) break;
    if (!line.starts_with(kDirective)) continue;
    try {
      auto directive = parse_sbatch_options(directive_words(trim(line.substr(kDirective.size()))));
      if (!directive.script.empty()) {
        throw InputError({}, 0, in_quotes(directive.script) + " is not an option");
      }
      options.heterogeneous |= directive.heterogeneous;
      for (auto& [name, value] : directive.values) found.values[name] = std::move(value);
    } catch (const InputError& refusal) {
      throw InputError(options.script, number, refusal.error().cause);
    }
  }
  if (std::ranges::any_of(kMemoryOptions,
                          [&](auto name) { return options.values.contains(name); })) {
    for (const char* name : kMemoryOptions) found.values.erase(name);
  }
  options.values.merge(found.values);
}

}  // namespace shunt::site
