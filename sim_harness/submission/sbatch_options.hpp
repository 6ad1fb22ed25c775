#pragma once

#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sim_harness/submission/option_scanner.hpp"

// Each function throws InputError. The command line overrides the environment, which overrides the
// script, so call the three functions in the order in which they are declared.
namespace shunt::site {

/// By long name, without dashes. A later value replaces an earlier one; a flag's is empty.
using OptionValues = std::map<std::string, std::string, std::less<>>;

/// The command line of sbatch, salloc or srun, taken apart.
struct SbatchOptions {
  OptionValues values;
  std::string script;  ///< The first word that is not an option.
  bool heterogeneous = false;
  SubmitCommand command = SubmitCommand::batch;
  std::vector<std::string> notes;  ///< What was passed over, or came from an unexpected place.
};

/// The words may start with the name of the command, which then replaces `command`.
SbatchOptions parse_sbatch_options(std::span<const std::string> words,
                                   SubmitCommand command = SubmitCommand::batch);

/// Adds what variables such as SBATCH_PARTITION say in this process.
void add_environment_options(SbatchOptions& options);

/// Adds the script's #SBATCH lines, and its #BSUB or #PBS lines, which sbatch obeys too.
void add_script_options(std::string_view script, SbatchOptions& options);

}  // namespace shunt::site
