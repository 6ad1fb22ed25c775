#include "sim_harness/submission/option_scanner.hpp"

#include <array>
#include <map>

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
    "reboot requeue? reservation= segment= signal= sockets-per-node= spread-job switches= "
    "tasks-per-node= test-only thread-spec= threads-per-core= t,time= time-min= tmp= uid= "
    "use-min-nodes v,verbose W,wait wait-all-nodes= wckey= wrap= B,extra-node-info= F,nodefile= "
    "consolidate-segments container-type= oom-kill-step? power= resources= resv-ports? "
    "spread-segments stepmgr tres-bind= tres-per-task= cluster= external runtime=";

/// What salloc and srun add to those, or take in another way.
constexpr std::string_view kInteractiveOptions =
    "accel-bind= async bcast? bcast-exclude= bell compress? cpu-bind= cpu_bind= X,disable-status "
    "epilog= exact external-launcher? het-group= ignore-signals= I,immediate? interactive jobid= "
    "kill-command? K,kill-on-bad-exit? l,label mpi= msg-timeout= multi-prog Z,no-allocate no-bell "
    "no-shell overlap? pack-group= E,preserve-env prolog= pty? quit-on-interrupt r,relative= "
    "send-libs? slurmd-debug= task-epilog= task-prolog= T,threads= treewidth= u,unbuffered W,wait= "
    "wait-for-children whole x11?";

struct OptionForm {
  std::string_view name;
  bool needs_value = false;
  bool allows_value = false;
};

struct OptionTable {
  OptionTable(std::initializer_list<std::string_view> lists) {
    for (const std::string_view list : lists) {
      for (const std::string_view entry : split(list, ' ')) add(entry);
    }
    by_name["tasks-per-node"] = by_name["ntasks-per-node"];
    by_name["cluster"] = by_name["clusters"];
  }

  void add(std::string_view entry) {
    const bool has_letter = entry[1] == ',';
    OptionForm form{entry.substr(has_letter ? 2 : 0), entry.ends_with('=')};
    form.allows_value = form.needs_value || entry.ends_with('?');
    if (form.allows_value) form.name.remove_suffix(1);
    by_name[form.name] = form;
    if (has_letter) by_letter.at(static_cast<unsigned char>(entry[0])) = form;
  }

  std::map<std::string_view, OptionForm> by_name;
  std::array<OptionForm, 256> by_letter;
};

const OptionTable& table_of(SubmitCommand command) {
  static const OptionTable kBatch{kSbatchOptions};
  static const OptionTable kInteractive{kSbatchOptions, kInteractiveOptions};
  return command == SubmitCommand::batch ? kBatch : kInteractive;
}

/// Sets the name, and the fault if there is no such option.
OptionForm find_long_option(const OptionTable& table, ScannedOption& option) {
  const std::string_view typed = option.name;
  auto entry = table.by_name.lower_bound(typed);
  if (entry == table.by_name.end() || !entry->first.starts_with(typed)) {
    option.fault = ScannedOption::Fault::unknown;
    return {};
  }
  const OptionForm form = entry->second;
  const bool is_short = entry->first != typed;
  for (; is_short && entry != table.by_name.end() && entry->first.starts_with(typed); ++entry) {
    if (entry->second.name == form.name) continue;
    option.fault = ScannedOption::Fault::ambiguous;
    return {};
  }
  option.name = form.name;
  return form;
}

}  // namespace

std::optional<SubmitCommand> submit_command_named(std::string_view word) {
  word.remove_prefix(word.rfind('/') + 1);
  if (word == "sbatch") return SubmitCommand::batch;
  if (word == "srun" || word == "salloc") return SubmitCommand::interactive;
  return std::nullopt;
}

std::vector<std::string_view> long_options_of(SubmitCommand command) {
  std::vector<std::string_view> names;
  for (const auto& [name, form] : table_of(command).by_name) names.push_back(name);
  return names;
}

std::string_view OptionScanner::take_word() {
  const std::string_view word = words_.front();
  words_ = words_.subspan(1);
  return word;
}

std::optional<ScannedOption> OptionScanner::next() {
  ScannedOption option;
  OptionForm form;
  if (letters_.empty()) {
    if (words_.empty() || words_[0].size() < 2 || words_[0][0] != '-') return std::nullopt;
    letters_ = take_word().substr(1);
    if (letters_ == "-") {
      letters_ = {};
      return std::nullopt;
    }
  }
  if (letters_.starts_with('-')) {
    const std::size_t equals = letters_.find('=');
    option.name = letters_.substr(0, equals).substr(1);
    if (equals != std::string_view::npos) option.value = letters_.substr(equals + 1);
    letters_ = {};
    form = find_long_option(table_of(command_), option);
  } else {
    form = table_of(command_).by_letter.at(static_cast<unsigned char>(letters_[0]));
    option.name = form.name.empty() ? letters_.substr(0, 1) : form.name;
    letters_.remove_prefix(1);
    if (form.name.empty()) option.fault = ScannedOption::Fault::unknown;
    if (form.allows_value && !letters_.empty()) option.value = letters_;
    if (form.allows_value || form.name.empty()) letters_ = {};
  }
  if (!form.needs_value || option.value) return option;
  if (words_.empty()) {
    option.fault = ScannedOption::Fault::lacks_value;
  } else {
    option.value = take_word();
  }
  return option;
}

}  // namespace shunt::site
