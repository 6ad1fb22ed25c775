#pragma once

#include "sim_harness/slurm/slurm_records.hpp"

// The output of `scontrol show`, with or without --oneliner.
namespace shunt::site {

/// Whether the text is the output of scontrol, as opposed to a slurm.conf.
bool is_scontrol_output(std::string_view text);

/// Adds to `records` and `settings`. What people wrote, such as a node's Reason, is never read.
void read_scontrol_output(std::string_view text, const std::string& file,
                          std::vector<SlurmRecord>& records, SlurmValues& settings);

}  // namespace shunt::site
