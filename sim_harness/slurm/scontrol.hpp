#pragma once

#include <string>
#include <vector>

namespace shunt::site {

/// What a program prints. Its complaints go to standard error. Throws InputError if it fails.
std::string program_output(const std::vector<std::string>& command);

/// What `scontrol --all show WHAT` prints.
std::string scontrol_show(const std::string& what);

}  // namespace shunt::site
