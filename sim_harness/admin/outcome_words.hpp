#pragma once

#include <string>
#include <string_view>

namespace shunt::site {

/// Why a job keeps its partitions, from the name of an Outcome. It completes "because ...".
std::string why_left_alone(std::string_view outcome);

}  // namespace shunt::site
