#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "shunt/seconds.hpp"

namespace shunt {

/// Slurm's forms: M, M:S, H:M:S, D-H, D-H:M, D-H:M:S, and UNLIMITED or INFINITE in any case.
std::optional<Seconds> parse_slurm_duration(std::string_view text);

/// Numbers with units (90m, 1.5h, 1d12h; ms, s, m, h, d, w), or one of Slurm's forms.
std::optional<Seconds> parse_duration(std::string_view text);

/// Exact, in the largest unit that divides it: parse_duration() gives the same value back.
std::string format_duration(Seconds duration);

/// About three digits, for reading: 45s, 12.5m, 3.2h, 1.5d.
std::string format_rough_duration(Seconds duration);

}  // namespace shunt
