#pragma once

#include "sim_harness/submission/sbatch_options.hpp"

// The options that sbatch makes of the words of a script's #PBS or #BSUB lines, as far as they bear
// on where the job may run.
namespace shunt::site {

OptionValues from_pbs(std::span<const std::string_view> words);
OptionValues from_bsub(std::span<const std::string_view> words);

}  // namespace shunt::site
