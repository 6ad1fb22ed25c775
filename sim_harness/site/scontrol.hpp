#pragma once

#include <string>

namespace shunt::site {

/// What `scontrol --all show WHAT` prints. Its complaints go to standard error. Throws InputError.
std::string scontrol_show(const std::string& what);

}  // namespace shunt::site
