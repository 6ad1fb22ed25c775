#pragma once

#include <span>

#include "sim_harness/slurm/slurm_records.hpp"

namespace shunt::site {

/// The tables that sacctmgr and sshare print with --parsable2. A row's values go by their column's
/// heading in lower case, and empty ones are left out. A table that was never seen is nothing.
struct Accounting {
  using Table = std::optional<std::vector<SlurmRecord>>;

  Table associations;
  Table qos;
  Table shares;
  Table reservations;
  Table events;

  /// Takes in the tables of a text, which their headings tell apart. Returns the text with their
  /// lines blank, for SlurmRecords. Throws InputError.
  std::string read(std::string_view content, const std::string& file);
  /// Asks sacctmgr for the associations and the QOS. If it fails, the tables stay unset.
  void ask_for_limits();
};

/// Whether the site has an accounting database to ask.
bool has_accounting(const SlurmRecords& records);

/// The rows of one cluster, since a database may serve several. An empty name selects all rows.
std::vector<const SlurmRecord*> rows_of(const Accounting::Table& table, std::string_view cluster);

inline constexpr double kUnset = -1;

/// The number in the first of these columns that has a value, or else `usual`. Throws InputError.
double amount_in(const SlurmRecord& row, std::initializer_list<std::string_view> columns,
                 double usual = kUnset);

struct AccountingCommand {
  Accounting::Table Accounting::*table;
  std::string_view supplies;
  std::string_view line;
};

/// Runs the command. Reservations and downtime reach `days` back. Throws InputError.
std::string output_of(const AccountingCommand& command, std::uint32_t days = 90);
/// The name of the file in which to save the command's output.
std::string file_for(const AccountingCommand& command);

std::span<const AccountingCommand> accounting_commands();

}  // namespace shunt::site
