#pragma once

#include <string>
#include <vector>

// Asking Slurm's own programs.
namespace shunt::site {

/// What a program prints, whatever the caller's variables such as SQUEUE_FORMAT say. Times come as
/// `time_format`, a value of SLURM_TIME_FORMAT. If it fails, throws InputError with its complaint.
std::string program_output(const std::vector<std::string>& command,
                           const std::string& time_format = "standard");

/// What `scontrol show WHAT` prints, with all that it hides by default.
std::string scontrol_show(const std::string& what);

/// Whether slurmctld is up. This answers at once, while any other request to a controller that is
/// down is retried for many seconds.
bool controller_answers();

}  // namespace shunt::site
