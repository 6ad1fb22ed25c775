#pragma once

#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>

namespace shunt::site {

/// An sbatch command line, taken apart.
struct SbatchOptions {
  /// By long name, without dashes. A later value replaces an earlier one; a flag's is empty.
  std::map<std::string, std::string, std::less<>> values;
  std::string script;  ///< The first word that is not an option.
  bool heterogeneous = false;
};

/// Throws InputError, without a file. Not thread-safe.
SbatchOptions parse_sbatch_options(std::span<const std::string> words);

/// Adds the script's #SBATCH lines where the command line is silent. Throws InputError.
void add_script_options(std::string_view script, SbatchOptions& options);

}  // namespace shunt::site
