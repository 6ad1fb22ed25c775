#pragma once

#include "sim_harness/advice/advice.hpp"
#include "sim_harness/tuning/config_text.hpp"

// The forms that advice takes.
namespace shunt::advice {

std::string advice_text(const Advice& advice);
std::string advice_json(const Advice& advice);

/// One self-contained HTML page, whose first screen is for a reader who does not know Slurm.
std::string advice_page(const Advice& advice);

/// The configuration with the recommended changes, and a preface that explains them. Throws
/// InputError.
tuning::ConfigText advised_config(const tuning::ConfigText& text, const Advice& advice);

}  // namespace shunt::advice
