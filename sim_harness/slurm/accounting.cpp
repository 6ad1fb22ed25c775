#include "sim_harness/slurm/accounting.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "policy_core/support/encoding.hpp"
#include "policy_core/support/input_error.hpp"
#include "policy_core/support/text.hpp"
#include "sim_harness/slurm/record_values.hpp"
#include "sim_harness/slurm/scontrol.hpp"

namespace shunt::site {
namespace {

constexpr std::size_t kLongestHeading = 2000;
constexpr std::size_t kMostAccountingRows = 1'000'000;

constexpr std::array<AccountingCommand, 5> kAccountingCommands{{
    {&Accounting::associations, "accounts, shares and their limits",
     "sacctmgr -P show assoc format=Cluster,Account,User,Partition,ParentName,Share,Priority,"
     "QOS,DefaultQOS,GrpJobs,GrpTRES,GrpTRESMins,GrpTRESRunMins,MaxJobs,GrpJobsAccrue,"
     "MaxJobsAccrue,"
     "MaxWall,MaxTRES,MaxTRESPerNode,MaxTRESMins"},
    {&Accounting::qos, "QOS priorities and limits",
     "sacctmgr -P show qos format=Name,Priority,Flags,UsageFactor,Preempt,PreemptMode,GraceTime,"
     "MaxWall,MaxTRES,MaxTRESPerNode,MaxTRESMins,MinTRES,GrpJobs,GrpTRES,"
     "GrpTRESRunMins,MaxJobsPU,MaxTRESPU,MaxJobsPA,MaxTRESPA,GrpSubmit,MaxSubmitPU,MaxSubmitPA,"
     "GrpJobsAccrue,MaxJobsAccruePU,MaxJobsAccruePA"},
    {&Accounting::shares, "past usage", "sshare -a -P"},
    {&Accounting::reservations, "past reservations",
     "sacctmgr -P show reservation start=now-90days format=Cluster,Name,Start,End,NodeName,Flags"},
    {&Accounting::events, "past downtime",
     "sacctmgr -P show event event=node start=now-90days format=Cluster,NodeName,Start,End,State"},
}};

/// Null if these are not the headings of a known table.
Accounting::Table Accounting::*table_headed(const std::vector<std::string>& headings) {
  const auto has = [&](std::string_view name) { return std::ranges::count(headings, name) > 0; };
  if (has("jobid") || has("jobidraw")) return nullptr;
  if (has("account") && (has("rawshares") || has("rawusage"))) return &Accounting::shares;
  if (has("account") && has("user")) return &Accounting::associations;
  if (has("timestart") && has("timeend")) {
    if (has("name")) return &Accounting::reservations;
    return has("nodename") ? &Accounting::events : nullptr;
  }
  const auto is_of_qos = [](const std::string& heading) {
    return heading == "priority" || heading == "usagefactor" || heading.starts_with("max") ||
           heading.starts_with("grp");
  };
  return has("name") && std::ranges::any_of(headings, is_of_qos) ? &Accounting::qos : nullptr;
}

std::vector<std::string> headings_in(std::string_view line, char separator) {
  std::vector<std::string> headings;
  if (line.size() > kLongestHeading || line.find_first_of("=#") != std::string_view::npos)
    return {};
  for (const std::string_view heading : split(line, separator)) {
    headings.push_back(lower_case(heading));
    std::erase(headings.back(), ' ');
  }
  return headings;
}

bool is_heading_with_other_delimiter(std::string_view line) {
  return std::ranges::any_of(std::string_view(",;\t"), [&](char delimiter) {
    return table_headed(headings_in(line, delimiter)) != nullptr;
  });
}

/// Older columns, which sacctmgr still prints when asked, each show one resource of a newer one.
void fold_older_columns(SlurmRecord& row) {
  constexpr std::array<std::array<const char*, 3>, 10> kOlder{
      {{"grpcpus", "grptres", "cpu"},
       {"grpnodes", "grptres", "node"},
       {"grpmem", "grptres", "mem"},
       {"maxcpus", "maxtres", "cpu"},
       {"maxnodes", "maxtres", "node"},
       {"maxcpuspu", "maxtrespu", "cpu"},
       {"maxnodespu", "maxtrespu", "node"},
       {"mincpus", "mintres", "cpu"},
       {"maxcpumins", "maxtresmins", "cpu"},
       {"grpcpumins", "grptresmins", "cpu"}}};
  for (const auto& [older, newer, resource] : kOlder) {
    if (!row.values.contains(older)) continue;
    std::string& list = row.values[newer];
    if (mentions(',' + list, fmt::format(",{}=", resource))) continue;
    list += fmt::format("{}{}={}", list.empty() ? "" : ",", resource, row.text({older}));
  }
}

SlurmRecord row_of(std::string_view line, const std::vector<std::string>& headings,
                   const std::string& file, std::size_t number) {
  SlurmRecord row{.file = file, .line = number};
  const auto columns = static_cast<std::size_t>(std::ranges::count(line, '|')) + 1;
  // The reason for an event is free text, and what follows it is not used.
  const bool has_free_text = std::ranges::count(headings, "reason") > 0;
  if (columns < headings.size() || (columns > headings.size() && !has_free_text)) {
    row.fail(
        fmt::format("expected {} columns, as in the heading, found {}", headings.size(), columns));
  }
  for (const std::string& heading : headings) {
    const std::string_view cell = line.substr(0, line.find('|'));
    line.remove_prefix(std::min(line.size(), cell.size() + 1));
    if (trim(cell).empty()) continue;
    row.values.emplace(heading, trim(cell));
    // sshare shows the tree by indenting it.
    if (heading == "account") row.values["depth"] = std::to_string(cell.find_first_not_of(' '));
  }
  fold_older_columns(row);
  return row;
}

}  // namespace

std::span<const AccountingCommand> accounting_commands() { return kAccountingCommands; }

bool has_accounting(const SlurmRecords& records) {
  return mentions(records.setting("accountingstoragetype"), "slurmdbd");
}

std::vector<const SlurmRecord*> rows_of(const Accounting::Table& table, std::string_view cluster) {
  std::vector<const SlurmRecord*> rows;
  if (!table) return rows;
  for (const SlurmRecord& row : *table) {
    const std::string_view own = row.text({"cluster"});
    if (cluster.empty() || own.empty() || lower_case(own) == lower_case(cluster)) {
      rows.push_back(&row);
    }
  }
  return rows;
}

double amount_in(const SlurmRecord& row, std::initializer_list<std::string_view> columns,
                 double usual) {
  const std::string_view text = row.text(columns);
  if (text.empty()) return usual;
  const auto amount = parse_number(text);
  if (!amount || *amount < 0) {
    row.fail(fmt::format("{}: expected a number, found {}", *columns.begin(), in_quotes(text)));
  }
  return *amount;
}

std::string Accounting::read(std::string_view content, const std::string& file) {
  const std::string text = clean_text(content);
  std::string rest;
  Table* table = nullptr;
  std::vector<std::string> headings;
  std::string_view previous;
  std::size_t number = 0;
  for (std::string_view left = text; !left.empty(); rest += '\n') {
    const std::string_view line = left.substr(0, left.find('\n'));
    left.remove_prefix(std::min(left.size(), line.size() + 1));
    ++number;
    if (line.starts_with("-----") && table_headed(headings_in(previous, ' ')) != nullptr) {
      throw InputError(file, number - 1,
                       "this table has aligned columns, which cut long values short; run the "
                       "command again with -P");
    }
    previous = line;
    if (line.find('|') == std::string_view::npos) {
      if (is_heading_with_other_delimiter(line)) {
        throw InputError(file, number, "expected | between the columns, as -P prints them");
      }
      if (!trim(line).empty()) table = nullptr;
      rest += line;
    } else if (auto found = headings_in(line, '|'); const auto kind = table_headed(found)) {
      table = &(this->*kind);
      if (!*table) table->emplace();
      headings = std::move(found);
    } else if (table == nullptr) {
      rest += line;
    } else if (line.find_first_not_of("| \t") == std::string_view::npos) {
      continue;
    } else if ((*table)->size() == kMostAccountingRows) {
      throw InputError(file, number, "more than the limit of a million rows");
    } else {
      (*table)->push_back(row_of(line, headings, file, number));
    }
  }
  return rest;
}

std::string output_of(const AccountingCommand& command, std::uint32_t days) {
  std::vector<std::string> words;
  for (const std::string_view word : split(command.line, ' ')) {
    words.push_back(word.starts_with("start=") ? fmt::format("start=now-{}days", days)
                                               : std::string(word));
  }
  return program_output(words);
}

std::string file_for(const AccountingCommand& command) {
  const std::vector<std::string_view> words = split(command.line, ' ');
  return std::string(words[0] == "sacctmgr" ? words[3] : words[0]) + ".txt";
}

void Accounting::ask_for_limits() {
  try {
    for (const AccountingCommand& command : std::span(kAccountingCommands).first(2)) {
      read(output_of(command), "sacctmgr");
    }
  } catch (const InputError&) {
    return;
  }
}

}  // namespace shunt::site
